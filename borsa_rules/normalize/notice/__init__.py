"""The last pass: the cover, the kind of Notice, its dates, what it does to others, and its statements and doubts."""
