"""Lets a language model be the second reader: writes its prompts, and turns its answers into a changeset."""
