"""The review of an import: what each file, column and unit was taken for, to be corrected."""
