"""Checks editions against each other and against themselves, and says what a person must look at."""
