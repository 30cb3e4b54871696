"""The recording file, and the tables that are read and written beside it."""
