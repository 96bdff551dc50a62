"""Turns the Markdown, HTML and LaTeX fragments in a transcript into runs.

The fragments are unbalanced and cut by line breaks, which a strict parser would hand back as literal text.
"""

import html
import re

from borsa_rules.model.document import Run

_LATEX = {"pm": "±", "times": "×", "cdot": "*", "leq": "≤", "le": "≤", "geq": "≥", "ge": "≥", "neq": "≠"}
_RAISED_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾", "0123456789()")
_STYLE_MARK = re.compile(r"(~~|</?(?:del|s|strike|sup)>|[⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾]+)")
_INLINE_TAG = re.compile(r"</?(?:b|i|u|em|strong|ins|sub|span|math)(?: [^<>]*)?>")
_BLOCK_TAG = re.compile(r"</?(?:p|ul|ol|li|br)(?: [^<>]*)?/?>")
_MULTIPLICATION_SIGN = re.compile(
    r"(?<=\w)\*(?=\w)|(?<=\s)\*(?=\s)|(?<=\()\*(?=\))|(?<=\d)\*(?= [A-Z]{3}\b)|(?<=\d )\*(?=[A-Z]{3}\b)"
)
_STAR = "\0"  # A placeholder that protects literal asterisks while those that mark emphasis are removed.
_MAY_BE_MARKUP = re.compile(r"[<*\\$\[{\0]")


def parse_runs(source: str, *, struck: bool = False) -> tuple[tuple[Run, ...], bool]:
    """Return the runs of `source`, and whether a strike is still open at its end."""
    runs = []
    raised = False
    # The split gives text at the even positions, and marks at the odd ones.
    for index, piece in enumerate(_STYLE_MARK.split(_without_other_markup(source))):
        if index % 2 == 0:
            if piece:
                runs.append(Run(html.unescape(piece), struck=struck, raised=raised))
        elif piece == "~~":
            struck = not struck
        elif piece.endswith("sup>"):
            raised = piece == "<sup>"
        elif piece.startswith("<"):
            struck = not piece.startswith("</")
        else:
            runs.append(Run(piece.translate(_RAISED_DIGITS), struck=struck, raised=True))
    return tuple(runs), struck


def _without_other_markup(text: str) -> str:
    """Remove links, emphasis and all other markup but that of strikes and superscripts."""
    if not _MAY_BE_MARKUP.search(text):
        return text
    text = re.sub(r"\[([^\[\]]*)\]\((?:https?|mailto):[^()]*\)", r"\1", text)
    text = re.sub(r"<(https?://[^<>]*)>", r"\1", text)
    text = _BLOCK_TAG.sub(" ", _INLINE_TAG.sub("", text))
    return _without_latex(_without_emphasis(text))


def _without_emphasis(text: str) -> str:
    text = text.replace("\\*", _STAR)
    text = re.sub(r"(?<=\w)\*{2,}(?=\w)", " ", text)
    text = _MULTIPLICATION_SIGN.sub(_STAR, re.sub(r"\*{2,}", "", text))
    return text.replace("*", "").replace(_STAR, "*")


def _without_latex(text: str) -> str:
    text = re.sub(r"\\text\{([^{}]*)\}", r"\1", text)
    text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"\1 / \2", text)
    text = re.sub(r"\^\{([^{}]*)\}", r"<sup>\1</sup>", text)
    text = re.sub(r"_\{([^{}]*)\}", r"\1", text)
    text = re.sub(r"\\([a-z]+)", lambda match: _LATEX.get(match[1], match[0]), text)
    return re.sub(r"\\([%_#])", r"\1", re.sub(r"\$+([^$]*)\$+", r"\1", text))
