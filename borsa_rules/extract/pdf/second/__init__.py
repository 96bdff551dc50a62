"""The second readings: Camelot's view of each table and pdfplumber's of the text, held against ours."""
