"""Saved studies, plans and runs, and the job runner."""
