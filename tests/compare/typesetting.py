"""Typesets a Document as a PDF with ReportLab or Chromium, each with its own fonts, margins, bullets and headers."""

import io
import re
import subprocess
import tempfile
from html import escape
from pathlib import Path

from reportlab import platypus
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

from borsa_rules.model.document import Table

# ReportLab's own font lacks signs such as ≥.
_DEJAVU = sorted(Path("/usr/share/fonts").rglob("DejaVuSans.ttf"))
registerFont(TTFont("Body", str(_DEJAVU[0]) if _DEJAVU else "Vera.ttf"))
_WIDTH = 500
_QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--no-first-run"]
_STYLE = """
@page { size: A4; margin: 24mm 18mm; @top-center { content: "Harbour series"; font: 8pt serif }
  @bottom-center { content: counter(page); font: 8pt serif } }
body { font: 10.5pt "Liberation Serif", serif } h2 { font-size: 13pt; break-after: avoid }
table { width: 100%; margin: 10pt 0; border-collapse: collapse; font-size: 8pt }
td { border: 0.75pt solid; padding: 2pt 3pt }
"""


def _markup(text, bullet):
    runs = (f"<sup>{escape(run.text)}</sup>" if run.raised else escape(run.text) for run in text.runs if not run.struck)
    return re.sub(r"^\s*[-•] (?=\D)", f"{bullet} ", "".join(runs))


def _spans(table):
    """Return each cell with its first and last row and column."""
    places = {}
    for y, row in enumerate(table.rows):
        for x, cell in enumerate(row):
            places.setdefault(cell, []).append((y, x))
    return {cell: (*covered[0], *covered[-1]) for cell, covered in places.items()}


def by_reportlab(document, size=9):
    body = ParagraphStyle("body", fontName="Body", fontSize=size, leading=1.25 * size, spaceAfter=size)
    heading = ParagraphStyle("heading", body, fontSize=1.3 * size, leading=1.6 * size, spaceBefore=size)
    story = []
    for block in document.blocks:
        if not isinstance(block, Table):
            story.append(platypus.Paragraph(_markup(block, "•"), heading if block.heading else body))
            continue
        width = len(block.rows[0])
        small = ParagraphStyle("cell", fontName="Body", fontSize=5.5 if width > 6 else 7.5, leading=9)
        cells = [[""] * width for _ in block.rows]
        style = [("GRID", (0, 0), (-1, -1), 0.5, "black"), ("VALIGN", (0, 0), (-1, -1), "TOP")]
        style += [(side, (0, 0), (-1, -1), 3) for side in ("LEFTPADDING", "RIGHTPADDING")]
        for cell, (top, left, bottom, right) in _spans(block).items():
            cells[top][left] = platypus.Paragraph(_markup(cell, "•"), small)
            style.append(("SPAN", (left, top), (right, bottom)))
        story += [platypus.Table(cells, [_WIDTH / width] * width, style=style, splitInRow=1), platypus.Spacer(1, 12)]

    def draw_header_and_footer(canvas, _):
        canvas.setFont("Body", 7)
        canvas.drawString(45, 815, "Printed for the reading room")
        canvas.drawRightString(550, 25, f"Page {canvas.getPageNumber()}")

    file = io.BytesIO()
    template = platypus.SimpleDocTemplate(file, leftMargin=42, rightMargin=42, invariant=True)
    template.build(story, onFirstPage=draw_header_and_footer, onLaterPages=draw_header_and_footer)
    return file.getvalue()


def by_chromium(document, chromium):
    parts = [f"<!doctype html><meta charset=utf-8><style>{_STYLE}</style>"]
    for block in document.blocks:
        if not isinstance(block, Table):
            tag = "h2" if block.heading else "p"
            parts.append(f"<{tag}>{_markup(block, '–')}</{tag}>")
            continue
        rows = [""] * len(block.rows)
        for cell, (top, left, bottom, right) in _spans(block).items():
            rows[top] += f"<td rowspan={bottom - top + 1} colspan={right - left + 1}>{_markup(cell, '–')}</td>"
        parts.append("<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>")
    with tempfile.TemporaryDirectory() as folder:
        page, pdf = Path(folder, "page.html"), Path(folder, "page.pdf")
        page.write_text("\n".join(parts), "utf-8")
        options = ["--headless", "--no-sandbox", "--no-pdf-header-footer", f"--user-data-dir={folder}/profile", *_QUIET]
        subprocess.run([chromium, *options, f"--print-to-pdf={pdf}", page.as_uri()], check=True, capture_output=True)
        return pdf.read_bytes()
