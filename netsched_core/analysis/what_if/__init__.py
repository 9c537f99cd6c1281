"""How plans fare under other budgets, weights, demand and durations."""
