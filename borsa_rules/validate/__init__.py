"""Decides what is published from each document's changesets, and says what a person must look at."""
