"""The elastic user equilibrium of one period."""
