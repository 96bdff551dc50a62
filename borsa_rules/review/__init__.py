"""Lets a person settle findings and approve documents, in the terminal or in a local web page."""
