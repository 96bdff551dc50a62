"""Works out from the editions which rules were in force on each day, and how they changed."""
