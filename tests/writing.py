"""Guides and Notices of our own invention, and the history that they make."""

import hashlib
import json
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import dedent

from borsa_rules.checker import Pack
from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.extract.source_file import SourceFile
from borsa_rules.extract.underlines import underlined
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.model.corrections import Acceptance, Corrections
from borsa_rules.normalize import normalize
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.pipeline.assembly import assemble
from borsa_rules.pipeline.changesets import EntryLocator, parse_changesets
from borsa_rules.pipeline.entries import draft_file
from borsa_rules.publish.outputs import Renderer
from borsa_rules.validate.expectations import start_expectations
from borsa_rules.validate.suite import in_this_process

LEXICON = Lexicon()
APPROVER = "an invented approver"
X, Y, Z = (f"price_limit.{name}" for name in ("order_static", "trade_static", "trade_dynamic"))


def typed(text):
    """Return a text with tabs in place of the bars that part its cells, which are easier to see."""
    return "\n".join("\t".join(cell.strip() for cell in line.split("|")) for line in dedent(text).splitlines()) + "\n"


def guide(body, version=1, day="7 January 2030"):
    return f"GUIDE TO THE PARAMETERS\n\nVERSION {version}\n\nIN FORCE FROM {day}\n\n{typed(body)}"


def guida(body, version=1, day="7 gennaio 2030"):
    return f"GUIDA AI PARAMETRI\n\nVERSIONE {version}\n\nIN VIGORE DAL {day}\n\n{typed(body)}"


def notice(body, version=2, day="4 March 2030", number=101):
    return (
        f"AVVISO n.{number}\n\n20 Febbraio 2030\n\nAn excerpt of the Guide to the Parameters is attached.\n\n"
        f"Version {version} in force from {day}\n\n{typed(body)}"
    )


def bilingual(italian, english, version=2):
    return (
        f"AVVISO n.101\n\n20 Febbraio 2030\n\nSi allega uno stralcio della Guida ai Parametri, con le modifiche che seguono.\n\n"
        f"Versione {version} in vigore dal 4 marzo 2030\n\n{typed(italian)}\n"
        f"An excerpt of the Guide to the Parameters is attached, with the changes that follow.\n\n"
        f"Version {version} in force from 4 March 2030\n\n{typed(english)}"
    )


def read(text, lexicon=LEXICON, corrections=""):
    file = SourceFile(Path("test.txt"), text.encode(), is_pdf=False)
    parsed = Corrections.parse([("corrections.toml", corrections.replace("HASH", file.sha256))])
    document = file.read()
    inserted = partial(underlined, file, document)
    return normalize(document, "test.txt", file.sha256, lexicon, parsed.of_file(file.sha256), underlined=inserted)


def _placed(changesets, records, texts):
    """Check changesets as a build does: each quote must be in its document, if that was given as text."""
    if not changesets:
        return []
    files = parse_changesets([(f"{number}.json", json.dumps(one)) for number, one in enumerate(changesets, 1)])
    with TemporaryDirectory() as folder:
        paths = {}
        for text in texts:
            sha256 = hashlib.sha256(text.encode()).hexdigest()
            paths[sha256] = Path(folder, f"{sha256}.txt")
            paths[sha256].write_bytes(text.encode())
        return list(map(EntryLocator(records, FilesAtHand(paths)).changeset, files))


def render(pack, findings, records, pdfs, today, **more):
    """Return every file that a build would publish. `pdfs` maps the hash of each PDF at hand to its path."""
    return Renderer(pack, records, today, FilesAtHand(pdfs, set(pdfs)), **more).files(findings)


def check_expectations(timeline, firm_expectations=(), today=date(2030, 6, 1)):
    return start_expectations(timeline, firm_expectations, today, in_this_process)()


def shown(answer):
    """Return `5` for an amount or an even limit, `600/100` for an uneven one, else the status."""
    value = answer["value"]
    if answer["status"] != "ok":
        return answer["status"]
    return value.get("amount") or (value["up"] if value["up"] == value["down"] else f"{value['up']}/{value['down']}")


class History:
    """The pack and findings of some documents, each a text or a record. Each changeset is the content of its file."""

    def __init__(self, *documents, accept=None, rulings="", changesets=(), must_be_confirmed=()):
        self.documents = documents
        self.records = [read(one) if isinstance(one, str) else one for one in documents]
        accepted = {
            name: Acceptance(finding=name, use=use, reason="r", labelled_by="test")
            for name, use in (accept or {}).items()
        }
        self.assembly = assemble(
            self.records,
            accepted,
            rulings=Corrections.parse([("corrections.toml", rulings)]).ruling,
            changesets=_placed(changesets, self.records, [one for one in documents if isinstance(one, str)]),
            must_be_confirmed=must_be_confirmed,
        )
        self.pack = Pack(self.assembly.pack)

    def answer(self, parameter, on="2030-06-03", market="mta", **facts):
        return self.pack.lookup(parameter, on=on, market=market, **facts)

    def value(self, parameter, **facts):
        return shown(self.answer(parameter, **facts))

    def draft(self, name):
        """Return the changeset that a build offers for a document that it holds back."""
        return json.loads(draft_file(self.assembly.documents[name], self.records))

    def with_draft_approved(self, name):
        """Return the history of the same documents, once that draft's doubts are dismissed and it is approved."""
        return History(*self.documents, changesets=[self.draft(name) | {"doubts": [], "approved_by": APPROVER}])

    @property
    def codes(self):
        return sorted(finding.code for finding in self.assembly.open_findings)

    @cached_property
    def changes(self):
        return [change.to_json() for change in PackHistory(self.assembly.pack).changes()]

    def changes_on(self, day):
        return [
            (one["kind"], one["words"]["old"], one["words"]["new"]) for one in self.changes if one["effective"] == day
        ]


SHARES = """
    1 - MTA MARKET

    A - Price variation limits

    Instrument | X | Y | Z
    FTSE MIB shares | ±40% | ±6% | ±3%
    other shares | ±45% | ±12% | ±4%
    warrants | ±80% | ±25% | ±8%

    B - Quantity limits

    1. The maximum quantity of an order is 300*EMS.
"""
CERTIFICATES = """
    2 - SEDEX MARKET

    A - Price variation limits

    a) limit for contracts from the static price:

    Reference price | Maximum variation
    Up to 0.05 | ±120%
    0.0501 - 2 | ±60%
    2.0001 - 40 | ±35%
    Above 40 | ±15%
"""
BASE = guide(SHARES + CERTIFICATES)


def prose(text, number=201, day="3 giugno 2030", subject="Parametri di negoziazione", company="--"):
    """Return a Notice in its own words, under a cover as Borsa prints it."""
    return (
        f"AVVISO\n\n{day}\n\nn.{number}\n\nMittente del comunicato : BORSA ITALIANA\n\n"
        f"Societa' oggetto dell'Avviso : {company}\n\nOggetto : {subject}\n\nTesto del comunicato\n\n{typed(text)}"
    )


def ruling(value, facts='market = "mta", instrument = "warrant"', parameter=Y, more="from = 2030-03-04"):
    return (
        f'[[ruling]]\ndocument = "notice-101-2030"\nparameter = "{parameter}"\nfacts = {{ {facts} }}\n'
        f'value = "{value}"\n{more}\nreason = "As the page has it."\nlabelled_by = "test"\n'
    )


def entry(value, start, quote, parameter=Y, to=None, **facts):
    """Return one change of a changeset, on MTA unless the facts say otherwise."""
    change = {"parameter": parameter, "facts": {"market": "mta"} | facts, "value": value, "from": start, "quote": quote}
    return change | ({"to": to} if to else {})


def changeset(document, *changes, by="model-labelled", **keys):
    return {"format": 1, "document": document, "labelled_by": by, "changes": list(changes)} | keys


def approved(document, *changes, **keys):
    return changeset(document, *changes, approved_by=APPROVER, **keys)
