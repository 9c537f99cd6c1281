"""Where people drive, with the work zones and without."""
