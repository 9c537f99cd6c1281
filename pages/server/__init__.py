"""HTTP routes for what does not suit a callback: files, and saves that must not be dropped."""
