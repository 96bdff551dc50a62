"""Settling findings: the evidence for each, the entries that might settle it, and what those would change."""
