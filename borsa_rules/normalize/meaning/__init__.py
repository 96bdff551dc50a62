"""The third pass: for each figure, its parameter and facts, the words that gave each, and those unknown."""
