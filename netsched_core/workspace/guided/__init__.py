"""The guided path from a district's files to a study."""
