"""Guides and Notices of our own invention, and the history that they make."""

import hashlib
from functools import cached_property
from textwrap import dedent

from borsa_rules.checker import Pack
from borsa_rules.extract.transcript import read_transcript
from borsa_rules.history.changes import PackHistory
from borsa_rules.model.corrections import Acceptance, Corrections
from borsa_rules.normalize import normalize
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.pipeline.assembly import assemble

LEXICON = Lexicon()
X, Y, Z = (f"price_limit.{name}" for name in ("order_static", "trade_static", "trade_dynamic"))


def typed(text):
    """Tables are written with bars, which are easier to see than tabs."""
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
    sha256 = hashlib.sha256(text.encode()).hexdigest()
    parsed = Corrections.parse([("corrections.toml", corrections.replace("HASH", sha256))])
    return normalize(read_transcript(text), "test.txt", sha256, lexicon, parsed.of_file(sha256))


def shown(answer):
    """`5` for an amount or an even limit, `600/100` for an uneven one, else the status."""
    value = answer["value"]
    if answer["status"] != "ok":
        return answer["status"]
    return value.get("amount") or (value["up"] if value["up"] == value["down"] else f"{value['up']}/{value['down']}")


class History:
    def __init__(self, *documents, accept=None, rulings=""):
        self.records = [read(one) if isinstance(one, str) else one for one in documents]
        accepted = {
            name: Acceptance(finding=name, use=use, reason="r", labelled_by="test")
            for name, use in (accept or {}).items()
        }
        self.assembly = assemble(
            self.records, accepted, rulings=Corrections.parse([("corrections.toml", rulings)]).ruling
        )
        self.pack = Pack(self.assembly.pack)

    def answer(self, parameter, on="2030-06-03", market="mta", **facts):
        return self.pack.lookup(parameter, on=on, market=market, **facts)

    def value(self, parameter, **facts):
        return shown(self.answer(parameter, **facts))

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
    """A Notice in its own words, under a cover as Borsa prints it."""
    return (
        f"AVVISO\n\n{day}\n\nn.{number}\n\nMittente del comunicato : BORSA ITALIANA\n\n"
        f"Societa' oggetto dell'Avviso : {company}\n\nOggetto : {subject}\n\nTesto del comunicato\n\n{typed(text)}"
    )


def ruling(value, facts='market = "mta", instrument = "warrant"', parameter=Y, more="from = 2030-03-04"):
    return (
        f'[[ruling]]\ndocument = "notice-101-2030"\nparameter = "{parameter}"\nfacts = {{ {facts} }}\n'
        f'value = "{value}"\n{more}\nreason = "As the page has it."\nlabelled_by = "test"\n'
    )
