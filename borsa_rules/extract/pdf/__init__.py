"""Read a PDF as it is printed: strike-through, merged cells, and whatever a page break cut in two."""

from borsa_rules.extract.limits import MAX_BYTES
from borsa_rules.extract.pdf.reader import read_opening, read_pdf
from borsa_rules.extract.pdf.second.reading import second_reading, second_readings

__all__ = ["MAX_BYTES", "read_opening", "read_pdf", "second_reading", "second_readings"]
