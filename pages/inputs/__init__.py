"""The Inputs page: a grid for each table, and the forms that fill them in."""
