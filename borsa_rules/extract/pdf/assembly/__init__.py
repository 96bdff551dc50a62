"""Joins pages into a Document, deciding what takes more than one page: headers, paragraphs and page breaks."""
