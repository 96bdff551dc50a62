"""Every edit to a document's text, from two editions or from one redline. Knows nothing of finance."""
