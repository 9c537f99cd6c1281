"""The optimiser: one file a method, and what the methods share."""
