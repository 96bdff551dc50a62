"""Writes what people and other systems read: the pack, the changelog, the exports and the site."""
