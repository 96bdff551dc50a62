"""Checks our reading against second readings: Camelot's of each table, and pdfplumber's of the text."""
