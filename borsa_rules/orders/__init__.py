"""Reads the files that desks save (CSV, XLSX, JSON Lines) into rows for the checker."""
