"""The dashboard: layout and callbacks only. `site.py` lists the pages and puts them together."""
