"""Readers and writers, one a format. Every reader ends in the same tables."""
