"""Finds what a document says that no value accounts for: figures, edits, dates, and words that restrict a change.

Each module returns a reading for every such thing, unless it clearly changes nothing. Those readings become doubts.
"""
