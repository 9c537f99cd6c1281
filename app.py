"""Builds and launches the dashboard."""
