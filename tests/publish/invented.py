"""A small invented history, with a gap, a move, a coming change, a PDF and hostile text."""

import hashlib
import io
from datetime import date

from reportlab.pdfgen.canvas import Canvas

from borsa_rules.model.catalog import IMPLICATIONS, catalog
from borsa_rules.model.finding import Finding
from borsa_rules.model.record import Coverage, Identity, Record
from borsa_rules.model.source import Source
from tests.writing import render

HOSTILE = '</script><img src=x onerror="window.ran=1">'
FORMULAS = [
    "=1+1",
    "+SUM(A1)",
    "-2+3",
    "@SUM(A1)",
    "\t=1+1",
    "{=1+1}",
    "a;=1+1",
    "<r><t>x</t></r>",
    "http://localhost/",
]
X, Y, Z = "price_limit.order_static", "price_limit.trade_static", "price_limit.trade_dynamic"
POWER = ["power_future_monthly", "power_future_quarterly", "power_future_yearly"]
BOX = [300, 400, 380, 420]


def pdf(rotation=0):
    """Two pages. The second, as displayed, has a black block just in BOX, and nothing else but a word."""
    file = io.BytesIO()
    canvas = Canvas(file, pagesize=(700, 700), invariant=True)
    canvas.showPage()
    canvas.setPageRotation(rotation)
    canvas.translate(350, 350)
    canvas.rotate(rotation)
    canvas.translate(-350, -350)
    canvas.drawString(60, 285, "Shares")
    canvas.rect(300, 280, 80, 20, stroke=0, fill=1)
    canvas.save()
    return file.getvalue()


def document(name, day, follows, data=b"", languages=("en", "it")):
    identity = Identity(name, "guide", "guide", True, name.partition("-")[2], None, date.fromisoformat(day))
    known = {"dates": [day], "follows_known_text": follows, "languages": list(languages)}
    return identity.to_json() | known | {"sha256": hashlib.sha256(data or name.encode()).hexdigest()}


def limit(size):
    return {"status": "ok", "value": {"unit": "percent", "up": size, "down": size}}


def rule(parameter, market, scope, outcome, edition, printed="1", **more):
    periods = {
        1: {"valid_from": "2015-01-05", "valid_to": "2020-03-01", "carried_from": "2015-01-06"},
        4: {"valid_from": "2020-03-02", "valid_to": None, "carried_from": None},
        5: {"valid_from": "2999-01-01", "valid_to": None, "carried_from": None},
    }
    source = {"document": f"guide-{edition}", "language": "it", "section": "2.A", "line": 12, "printed": printed}
    told = {"parameter": parameter, "market": market, "scope": scope, **outcome}
    return told | periods[edition] | {"disputed": False, "sources": [source]} | more


def pack(data=b""):
    share, low, high = {"instrument": "share"}, {"to": "2"}, {"above": "2"}
    on_a_page = {"document": "guide-4", "language": "it", "page": 2, "box": BOX, "printed": "± 8%"}
    prose = {"unit": "text", "figures": [HOSTILE], "digest": "a"}
    rules = [
        rule(Y, "mta", share, limit("12"), 1, "± 12%"),
        rule(Y, "mta", share, limit("8"), 4, valid_to="2998-12-31", sources=[on_a_page]),
        rule(Y, "mta", share, limit("6"), 5),
        rule(Z, "mta", share, limit("4"), 4, HOSTILE, disputed=True),
        rule(X, "mot", {}, limit("21"), 4, moved=True),
        rule("quoting.max_spread", "mta", {}, {"status": "ok", "formula": {"factor": "0.5", "of": Y}}, 4),
        rule("quoting.series", "idem", {"instrument": POWER}, {"status": "ok", "value": prose}, 4),
    ]
    for parameter, sizes in {X: ("70", "35"), Y: ("40", "20"), Z: ("16", "9")}.items():
        for band, size in zip((high, low), reversed(sizes), strict=True):
            rules.append(rule(parameter, "sedex", {"reference_price": band}, limit(size), 4))
    for number, text in enumerate(FORMULAS):
        tick = {"status": "ok", "value": {"unit": "price", "amount": "0.0001" if number else "0.12345678901234567"}}
        rules.append(rule("tick.size", "aim", {"price": {"above": f"{number}", "to": f"{number + 1}"}}, tick, 4, text))
    return {
        "format": 1,
        "newest": "2999-01-01",
        "documents": [
            document("guide-1", "2015-01-05", False),
            document("guide-4", "2020-03-02", False, data),
            document("guide-5", "2999-01-01", True),
        ],
        "gaps": [
            {"series": "guide", "after": "guide-1", "before": "guide-4", "from": "2015-01-05", "to": "2020-03-02"}
        ],
        "parameters": {
            name: {"meaning": one.meaning, "units": list(one.units)} for name, one in catalog().parameters.items()
        },
        "facts": dict(catalog().facts),
        "implications": IMPLICATIONS,
        "rules": rules,
    }


def empty_pack():
    return pack() | {"newest": None, "documents": [], "gaps": [], "rules": []}


def files(pdf_path, **more):
    """All that a build would publish."""
    history = pack(pdf_path.read_bytes())
    held = history["documents"][1]
    italian, english = Source("guide-4", "it", HOSTILE, printed="± 4%"), Source("guide-4", "en", printed="± 3%")
    findings = [
        Finding("language_mismatch", f"They differ. {HOSTILE}", (italian, english)),
        Finding("implausible_jump", "It halves.", (english,), resolution=HOSTILE),
    ]
    coverage = Coverage(20, 7, {"date": 3, HOSTILE: 2}, [Source("guide-4", "en", printed=HOSTILE)])
    record = Record(Identity.from_json(held), held["sha256"], held["languages"], [], [], coverage)
    return render(history, findings, [record], {held["sha256"]: pdf_path}, date(2021, 1, 1), **more)
