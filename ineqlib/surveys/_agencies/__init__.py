"""The agencies' layouts: which files and variables make a wave or a table of countries."""
