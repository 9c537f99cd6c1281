"""A planner's changes to a study's tables, from a grid, a form, a map or an import."""
