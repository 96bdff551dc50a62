"""Reads a PDF as it is printed, with its struck text, its merged cells, and whatever a page break cut in two.

`content` lists what each page draws, `page` groups that into lines and grids, and `assembly` joins the pages into a
Document. `cross_check` has other libraries read the figures again. `processes` runs all parsing in child processes.

Lengths are in points, or in ems (multiples of the font size) where that is said. A box is (left, top, right, bottom),
and y grows downwards. In this package a *line* is a line of text, a *rule* is a straight line drawn on the page, and
a *gutter* is the blank space between two columns.
"""

from borsa_rules.extract.pdf.cross_check.second_reading import SecondReader
from borsa_rules.extract.pdf.reader import read_opening, read_pdf

__all__ = ["SecondReader", "read_opening", "read_pdf"]
