"""Decides what is published from each document's changesets, and reports what a person must look at."""
