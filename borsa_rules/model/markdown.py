"""Escapes text for Markdown."""

import re


def escape(text: str) -> str:
    """Return the text on one line, escaped so that it makes no markup, link, HTML or table cell."""
    text = re.sub(r"([\\`*_\[\]<>|~#&$])", r"\\\1", " ".join(text.split()))
    return re.sub(r"(?i)(?<=\w)(://|@)|(?<=\bwww)\.", lambda match: "\\" + match[0], text)
