"""Tables: their shape, their bands, and the meaning of each value."""
