"""The first pass: a stretch of text as known phrases, figures and unknown words, and what it says by itself."""
