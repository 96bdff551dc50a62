"""Joins the stages: files to records, records to a history, and the history to published files."""
