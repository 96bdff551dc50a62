"""What was in force when, derived from the editions held, and how it changed."""
