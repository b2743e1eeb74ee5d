"""The data that ships with hubfinder."""
