"""The third pass: it finds each figure's parameter and facts, the words that gave them, and the unknown words."""
