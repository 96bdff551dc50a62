"""The first pass: it splits text into known phrases, figures and unknown words, and says what they mean alone."""
