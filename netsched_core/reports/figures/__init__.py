"""Plotly figures that the dashboard and the briefing share. None needs WebGL or the internet."""
