"""Explains and defends a plan: one module a question. Every result can be stored as JSON."""
