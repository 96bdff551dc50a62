"""Writes specimen-notice.pdf: an invented bilingual redline. It is no document of Borsa Italiana's."""

from pathlib import Path

from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import getSampleStyleSheet
from reportlab.platypus import PageBreak, Paragraph, SimpleDocTemplate, Spacer, Table

STYLES = getSampleStyleSheet()
WARNING = "FACSIMILE INVENTATO, NON EMESSO DA BORSA ITALIANA / INVENTED SPECIMEN, NOT ISSUED BY BORSA ITALIANA"


def redline(old: str, new: str) -> str:
    return f'<font color="#b00020"><strike>{old}</strike></font><font color="#0b57a4"><u>{new}</u></font>'


ITALIAN = [
    ("Heading1", "Guida ai Parametri: stralcio di prova"),
    ("Normal", "Questo testo è inventato e serve solo a mostrare come si legge un Avviso."),
    ("Normal", f"Versione {redline('59', '60')} in vigore dal 7 giugno 2021"),
    ("Heading2", "1 - MERCATI MTA E MIV"),
    ("Heading3", "A - Limiti di variazione dei prezzi"),
    [
        ["Strumento", "Parametro X", "Parametro Y", "Parametro Z"],
        ["azioni del FTSE MIB", "±50%", f"±{redline('5', '6')}%", f"±{redline('3,5', '4')}%"],
        ["warrant", f"±{redline('90', '80')}%", "±30%", "±5%"],
    ],
    ("Normal", "omissis"),
    ("Heading2", "5 - MERCATO AIM ITALIA"),
    ("Heading3", "B - Limiti di quantità (in vigore dal 5 luglio 2021)"),
    ("Normal", f"1. Il controvalore massimo di un ordine è di {redline('10.000.000', '12.500.000')} euro."),
]
ENGLISH = [
    ("Heading1", "Guide to the Parameters: a sample excerpt"),
    ("Normal", "This text is invented, and only shows how a Notice is read."),
    ("Normal", f"Version {redline('59', '60')} in force from 7 June 2021"),
    ("Heading2", "1 - MTA AND MIV MARKETS"),
    ("Heading3", "A - Price variation limits"),
    [
        ["Instrument", "X Parameter", "Y Parameter", "Z Parameter"],
        ["FTSE MIB shares", "±50%", f"±{redline('5', '6')}%", f"±{redline('3.5', '4')}%"],
        ["warrants", f"±{redline('90', '80')}%", "±30%", "±5%"],
    ],
    ("Normal", "omissis"),
    ("Heading2", "5 - AIM ITALIA MARKET"),
    ("Heading3", "B - Quantity limits (in force from 5 July 2021)"),
    ("Normal", f"1. The maximum countervalue of an order is EUR {redline('10,000,000', '12,500,000')}."),
]


def typeset(part: list) -> list:
    flowables = []
    for item in part:
        if isinstance(item, tuple):
            flowables.append(Paragraph(item[1], STYLES[item[0]]))
        else:
            cells = [[Paragraph(text, STYLES["Normal"]) for text in row] for row in item]
            grid = [("GRID", (0, 0), (-1, -1), 0.5, colors.black), ("BACKGROUND", (0, 0), (-1, 0), colors.lavender)]
            flowables.append(Table(cells, style=grid))
        flowables.append(Spacer(0, 9))
    return flowables


def stamp(canvas, document) -> None:
    canvas.setFont("Helvetica-Bold", 8)
    canvas.setFillColor(colors.firebrick)
    canvas.drawCentredString(A4[0] / 2, A4[1] - 36, WARNING)


def write(path: Path) -> None:
    cover = [("Title", "AVVISO n. 99999"), ("Normal", "24 maggio 2021")]
    story = [*typeset(cover + ITALIAN), PageBreak(), *typeset(ENGLISH)]
    template = SimpleDocTemplate(str(path), pagesize=A4, title="Invented specimen Notice", invariant=True)
    template.build(story, onFirstPage=stamp, onLaterPages=stamp)


if __name__ == "__main__":
    write(Path(__file__).with_name("specimen-notice.pdf"))
