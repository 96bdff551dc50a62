"""The two ways in which a set of files lands on disk, and the list of what was written."""
