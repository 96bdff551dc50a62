"""Bytes in, a Document out: headings, paragraphs and tables, with struck text and positions."""
