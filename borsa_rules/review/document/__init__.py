"""The review of one whole document: its sections, each author's entries there, and a person's approval."""
