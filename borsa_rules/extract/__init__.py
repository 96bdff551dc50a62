"""Turns the bytes of a file into a Document: headings, paragraphs and tables, with struck text and positions."""
