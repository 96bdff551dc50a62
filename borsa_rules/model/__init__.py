"""The types that every stage shares, and the catalogue of parameters and facts."""
