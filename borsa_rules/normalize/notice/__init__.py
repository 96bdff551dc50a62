"""The last pass, which turns the readings of a Guide or a Notice into the statements and doubts of its record."""
