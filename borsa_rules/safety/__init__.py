"""Reach, proof and two witnesses, which need less than the reader does. Then rulings and later Notices."""
