"""The first pass, which splits text into phrases, figures and unknown words, and interprets them without context."""
