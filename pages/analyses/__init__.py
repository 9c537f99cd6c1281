"""The Analyses page, and the marks that it puts on the Gantt chart."""
