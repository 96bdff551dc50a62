"""Joins pages into a Document. It finds running headers, groups paragraphs and joins what a page break cut."""
