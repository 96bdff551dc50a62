"""The review page: a Flask application for one person, on this machine alone."""
