"""Finds every edit to a document's text, from two editions or from one redline. It knows nothing of finance."""
