"""Reads the orders in a FIX log."""
