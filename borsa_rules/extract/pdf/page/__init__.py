"""Turns what one page paints into lines of text and grids of cells, with the struck text marked."""
