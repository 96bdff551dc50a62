"""Escapes text for Markdown."""

import re
from functools import lru_cache


# The cells of a long table repeat a few hundred texts.
@lru_cache(maxsize=4096)
def escape(text: str) -> str:
    """Return the text on one line, escaped so that it makes no markup, link, HTML or table cell."""
    text = re.sub(r"([\\`*_\[\]<>|~#&$])", r"\\\1", " ".join(text.split()))
    return re.sub(r"(?i)(?<=\w)(://|@)|(?<=\bwww)\.", lambda match: "\\" + match[0], text)
