"""The second pass, which arranges a Document as a tree of sections, lists and tables for each language."""
