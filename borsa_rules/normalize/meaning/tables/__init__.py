"""Tables: each value takes its meaning from its column's headers and its row's labels."""
