"""Reads the files that desks save (CSV, XLSX, JSON Lines, FIX logs) into rows for the checker."""
