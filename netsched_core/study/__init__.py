"""The study: its tables, their schema and checks, and the immutable model built from them."""
