"""The second pass: a Document as a tree of sections, lists and tables, for each language. It states no value."""
