"""Start options, feasibility and the search methods."""
