"""Turns a Markdown page into HTML that keeps its look when it is copied from a browser into an email."""

import re
from html import escape

_CELL = "border:1px solid #c9d0d9;padding:5px 7px;text-align:left;vertical-align:top"
# Mail programs drop style sheets, so each element carries its own.
_STYLES = {
    "table": "border-collapse:collapse;font-size:14px;width:100%;margin-bottom:10px",
    "th": f"{_CELL};background:#f0f3f7",
    "td": _CELL,
    "h1": "font-size:24px",
    "h2": "font-size:18px;margin-top:26px",
    "h3": "font-size:15px",
}
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
</head>
<body style="max-width:980px;margin:24px auto;padding:0 16px;color:#17212e;font:15px/1.45 Arial,sans-serif">
{body}</body>
</html>
"""


def as_html(markdown: str, title: str) -> str:
    from markdown_it import MarkdownIt  # Imported here, as only a build needs it.

    body = MarkdownIt("commonmark", {"html": False}).enable("table").render(markdown)
    # A parameter's name in a formula is too long for a column on a phone, so it may break at dots and underscores.
    body = re.sub(r"× [a-z_.]+", lambda name: re.sub(r"[._]", r"\g<0><wbr>", name[0]), body)
    for name in ("Old", "New"):
        body = body.replace(f"<th>{name}</th>", f'<th style="{_STYLES["th"]};width:22%">{name}</th>')
    for tag, style in _STYLES.items():
        body = body.replace(f"<{tag}>", f'<{tag} style="{style}">')
    return _PAGE.format(title=escape(title), body=body)
