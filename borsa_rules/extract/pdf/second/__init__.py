"""The second reading: Camelot's view of each table, held against ours."""
