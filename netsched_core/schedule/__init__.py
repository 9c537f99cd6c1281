"""Start options, feasibility, and the plans that meet it."""
