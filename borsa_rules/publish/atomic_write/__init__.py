"""Replaces the files in an output folder, in one of two ways, and keeps the list of what was written."""
