"""Draws small PDFs for tests, the way that each producer draws them. y runs down from the top of the page."""

import io
from itertools import accumulate, product

from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfdoc import PDFArray, PDFDictionary
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from borsa_rules.extract.pdf import SecondReader
from borsa_rules.extract.pdf.assembly.document import assemble
from borsa_rules.extract.pdf.content.loading import open_document
from borsa_rules.extract.pdf.page.read import read_page
from borsa_rules.model.document import Paragraph, Table

registerFont(TTFont("Vera", "Vera.ttf"))
WIDTH, HEIGHT = 595, 842
LEFT, UP = "<", "^"  # In a table: merged with the cell on the left, or above.
BOLD = "Helvetica-Bold"
FULL_LINE = "The harbour office checks each cargo against the list kept for the purpose and then sends word to the"


class Press:
    def __init__(self, size=(WIDTH, HEIGHT), **options):
        self.buffer = io.BytesIO()
        self.height = size[1]
        self.canvas = Canvas(self.buffer, pagesize=size, invariant=True, **options)

    def text(self, x, y, text, size=10, font="Helvetica", strike="fill"):
        """Draw text, in which `~` opens and closes a strike, and return the x at which it ends."""
        for index, piece in enumerate(text.split("~")):
            self.canvas.setFont(font, size)
            self.canvas.drawString(x, self.height - y, piece)
            end = x + stringWidth(piece, font, size)
            if index % 2:
                self.strike(x, end, y, size, strike)
            x = end
        return x

    def lines(self, x, y, *texts, step=12, **style):
        for index, text in enumerate(texts):
            self.text(x, y + index * step, text, **style)

    def strike(self, left, right, baseline, size, how):
        if how == "annotation":
            low, high = self.height - baseline - 0.2 * size, self.height - baseline + 0.9 * size
            quad = [left, high, right, high, left, low, right, low]
            annotation = {"Type": "/Annot", "Subtype": "/StrikeOut", "Rect": [left, low, right, high]}
            self.canvas._addAnnotation(_dictionary({**annotation, "QuadPoints": quad}))
        elif how == "stroke":
            self.stroke(left, baseline - 0.28 * size, right, baseline - 0.28 * size, colour="red")
        else:
            for rise in {"fill": [0.26], "double": [0.18, 0.27], "underlined": [0.3, -0.12]}[how]:
                self.fill(left, baseline - rise * size - 0.25, right, baseline - rise * size + 0.25, "blue")

    def fill(self, left, top, right, bottom, colour="black"):
        self.canvas.saveState()
        self.canvas.setFillColor(colour)
        self.canvas.rect(left, self.height - bottom, right - left, bottom - top, stroke=0, fill=1)
        self.canvas.restoreState()

    def stroke(self, x0, y0, x1, y1, colour="black", dash=()):
        self.canvas.saveState()
        self.canvas.setStrokeColor(colour)
        self.canvas.setLineWidth(0.5)
        self.canvas.setDash(list(dash))
        self.canvas.line(x0, self.height - y0, x1, self.height - y1)
        self.canvas.restoreState()

    def table(self, top, rows, widths=(200, 120), header=0, left=60, padding=5, omit="", **style):
        """Draw a table as Word does, with a thin fill for each side of each cell, and return its bottom.

        `omit` names the rules to leave out.
        """
        xs = list(accumulate(widths, initial=left))
        ys = list(accumulate((6 + 12 * max(cell.count("\n") + 1 for cell in row) for row in rows), initial=top))
        for (y, row), x in product(enumerate(rows), range(len(widths))):
            if y < header:
                self.fill(xs[x], ys[y], xs[x + 1], ys[y + 1], "lightgrey")
                self.fill(xs[x] + padding, ys[y] + 4, xs[x + 1] - padding, ys[y] + 6, "lightgrey")
            if row[x] not in (LEFT, UP):
                font = {"font": BOLD} if y < header else {}
                self.lines(xs[x] + padding, ys[y] + 12, *row[x].split("\n"), **{**style, **font})
        for y, x in product(range(len(rows) + 1), range(len(widths) + 1)):
            cell = rows[y][x] if y < len(rows) and x < len(widths) else ""
            over = (y == 0 and "top" in omit) or (y == len(rows) and "bottom" in omit)
            if x < len(widths) and cell != UP and not over:
                self.fill(xs[x], ys[y] - 0.25, xs[x + 1], ys[y] + 0.25)
            corner = cell == UP and x and rows[y - 1][x] == LEFT
            beside = "uprights" in omit or ("sides" in omit and x in (0, len(widths)))
            if y < len(rows) and cell != LEFT and not corner and not beside:
                self.fill(xs[x] - 0.25, ys[y], xs[x] + 0.25, ys[y + 1])
        return ys[-1]

    def picture(self, left=0, top=0, right=WIDTH, bottom=HEIGHT, image=None):
        image = ImageReader(image or Image.linear_gradient("L"))
        self.canvas.drawImage(image, left, self.height - bottom, right - left, bottom - top)

    def annotate(self, subtype, left, top, right, bottom, **entries):
        box = [left, self.height - bottom, right, self.height - top]
        self.canvas._addAnnotation(_dictionary({"Type": "/Annot", "Subtype": f"/{subtype}", "Rect": box, **entries}))

    def turn(self):
        self.canvas.showPage()

    def data(self):
        return self.canvas.getpdfdata()

    def read(self):
        return read(self.data())


def _dictionary(entries):
    return PDFDictionary({key: PDFArray(value) if isinstance(value, list) else value for key, value in entries.items()})


def raw_page(deflated, font=b"/Subtype/Type1/BaseFont/Helvetica", resources=b"", catalog=b"", objects=b""):
    """Return a one-page PDF around a content stream that no library would write. Further objects start at 5."""
    return (
        b"%PDF-1.5\n1 0 obj<</Type/Catalog/Pages 2 0 R" + catalog + b">>endobj\n"
        b"2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents 4 0 R"
        b"/Resources<<" + resources + b"/Font<</F<</Type/Font" + font + b">>>>>>>>endobj\n"
        + b"4 0 obj<</Filter/FlateDecode/Length %d>>stream\n" % len(deflated)
        + deflated
        + b"\nendstream endobj\n" + objects + b"trailer<</Root 1 0 R>>\n%%EOF"
    )  # fmt: skip


def read(data):
    """Read a PDF like `read_pdf`, but without child processes, which take longer to start than these pages to read."""
    document = open_document(data)
    return assemble([read_page(document, number + 1) for number in range(len(document))], "made.pdf")


def tables(document):
    return [block for block in document.blocks if isinstance(block, Table)]


def paragraphs(document):
    return [block.live for block in document.blocks if isinstance(block, Paragraph)]


def sketch(table):
    """Return a table's live text, with merges marked as `Press.table` takes them."""
    return [
        [
            UP if y and table.rows[y - 1][x] is cell else LEFT if x and row[x - 1] is cell else cell.live
            for x, cell in enumerate(row)
        ]
        for y, row in enumerate(table.rows)
    ]


def sketches(document):
    return [sketch(table) for table in tables(document)]


def second_reading_of_tables(data, tables):
    return SecondReader(data).flaws(tables, of_text=False)


def second_reading_of_text(data):
    return SecondReader(data).flaws([], of_text=True)
