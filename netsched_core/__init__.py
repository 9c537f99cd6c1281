"""Schedule road projects."""
