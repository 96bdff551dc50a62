"""The third pass, which finds each figure's parameter and facts, and records the words used and not understood."""
