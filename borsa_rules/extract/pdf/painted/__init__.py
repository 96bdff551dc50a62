"""What is painted on a page, from PDFium: glyphs, rules, shading and pictures, with no meaning yet."""
