"""Reads reference data, as a desk keeps it and as Euronext, Borsa Italiana and ESMA publish it."""
