import re


def escape(text: str) -> str:
    """Text that stays text in Markdown: no markup, links, HTML or table breaks."""
    text = re.sub(r"([\\`*_\[\]<>|~#&$])", r"\\\1", " ".join(text.split()))
    return re.sub(r"(?i)(?<=\w)(://|@)|(?<=\bwww)\.", lambda match: "\\" + match[0], text)
