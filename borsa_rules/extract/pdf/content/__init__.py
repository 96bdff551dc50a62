"""Lists what PDFium finds painted on a page (glyphs, rules, fills and pictures), without interpreting it."""
