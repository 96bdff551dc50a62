"""Counts a document's tokens: figures, struck and inserted runs, dates, and words that restrict a change.

Each module returns a reading for every token that no value uses and that is not shown to alter nothing.
"""
