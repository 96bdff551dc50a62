"""An invented Guide with random figures, the list that its approver wrote, and later editions of it."""

import random
import re
from dataclasses import dataclass, field
from functools import cache

from borsa_rules.pipeline.entries import with_passages
from tests.writing import History, X, Y, approved, guide, read, shown

FIRST, SECOND = "2030-01-07", "2030-09-02"
MARKETS = {"mta": "MTA MARKET", "miv": "MIV MARKET", "aim": "AIM ITALIA MARKET"}
ROWS = {"warrant": "warrants", "right": "rights", "convertible_bond": "convertible bonds"}
SPREAD, QUANTITY = "quoting.max_spread", "order.max_quantity"
# Many tests start from the same first edition.
read_once = cache(read)


@dataclass
class Fact:
    """One value of the Guide: the question that asks for it, its entry, and the line and passage that print it."""

    parameter: str
    question: dict
    figure: str
    line: int
    passage: str
    entry: dict = field(default_factory=dict)


class Edition:
    """`lines` is the body. No lexicon knows "zufolando", so the parser doubts every price limit."""

    def __init__(self, seed=0):
        self.random = random.Random(seed)
        self._figures = [f"{number / 10 + 0.05:.2f}" for number in self.random.sample(range(10, 900), 60)]
        self.lines, self.facts, self.at = [], [], {}
        self._add("INTRODUCTION")
        self._add("1. Each limit below is for continuous trading.", "introduction")
        for number, market in enumerate(MARKETS, 1):
            self._chapter(number, market)

    def _add(self, line, name=None, *, in_table=False):
        self.lines += [line] if in_table else ["", line]
        self.at[name] = len(self.lines) - 1

    def _fact(self, parameter, passage, value, question, facts=None):
        figure = re.search(r"[\d.]+", value)[0]
        entry = {"parameter": parameter, "facts": facts or question, "value": value, "from": FIRST}
        self.facts.append(Fact(parameter, question, figure, len(self.lines) - 1, passage, entry))

    def _chapter(self, number, market):
        self._add(f"{number} - {MARKETS[market]}", f"{market} chapter")
        self._add("A - Price variation limits", f"{market} heading")
        self._add(
            f"1. For issues listed for over 20 days, zufolando, the limits<sup>{number}</sup> are:", f"{market} lead-in"
        )
        self._add("Instrument | X | Y | Z", f"{market} header")
        for instrument, label in ROWS.items():
            values = {parameter: f"±{self._figures.pop()}%" for parameter in (X, Y)}
            self._add(f"{label} | {values[X]} | {values[Y]} | ", f"{market} {instrument}", in_table=True)
            for parameter, value in values.items():
                self._fact(parameter, f"{market} limits", value, {"market": market, "instrument": instrument})
        self._add("2. They hold for auctions too.", f"{market} sentence")
        self._add("B - Quantity limits")
        # The footnote is at the foot of the page, under the next section.
        self._add(f"<sup>{number}</sup> Measured over 3 sessions.", f"{market} footnote")
        quantity = f"{self.random.randint(100, 900)}"
        self._add(f"1. The maximum quantity of an order is {quantity}*EMS.", f"{market} quantity")
        self._fact(QUANTITY, f"{market} quantity", f"{quantity} EMS", {"market": market})
        self._add("C - Obligations of specialists")
        self._add("Reference price | Maximum spread")
        for label, band, price in (("Up to 4", {"to": 4}, 3), ("Above 4", {"above": 4}, 9)):
            value, who = f"{self._figures.pop()}%", {"market": market, "role": "specialist"}
            self._add(f"{label} | {value}", f"{market} {label}", in_table=True)
            cases = who | {"reference_price": band}
            self._fact(SPREAD, f"{market} spreads", value, who | {"reference_price": price}, cases)

    def text(self, version=1, day="7 January 2030"):
        return guide("\n".join(self.lines), version, day)

    def later(self):
        return self.text(2, "2 September 2030")

    def line(self, name):
        """Return the number that a named line has in the file, which starts with the cover."""
        return self.at[name] + 7

    def approval(self, *more, **keys):
        entries = [fact.entry | {"line": fact.line + 7} for fact in self.facts]
        return with_passages(approved("guide-1", *entries, *more, **keys), [read_once(self.text())])

    def replace(self, name, old, new):
        assert old in self.lines[self.at[name]]
        self.lines[self.at[name]] = self.lines[self.at[name]].replace(old, new, 1)

    def renumber(self):
        def moved(found):
            return f"{int(found[1]) + 2}{found[2]}" if found[1].isdigit() else f"{chr(ord(found[1]) + 1)}{found[2]}"

        self.lines = [re.sub(r"^(\d|[A-C])( - |\. )", moved, line) for line in self.lines]
        self.lines = [re.sub(r"(?<=<sup>)\d", lambda found: str(int(found[0]) + 4), line) for line in self.lines]

    def confirmed(self, history):
        """Return the passages all of whose old values the later edition confirms; and those with any confirmed."""
        answers = {}
        for fact in self.facts:
            answer = history.answer(fact.parameter, on=SECOND, **fact.question)
            is_right = shown(answer) == fact.figure and answer["sources"][0]["document"] == "guide-2"
            answers.setdefault(fact.passage, []).append((bool(answer.get("confirmed")), is_right))
        wholly = {name for name, found in answers.items() if all(map(all, found))}
        return wholly, {name for name, found in answers.items() if any(is_confirmed for is_confirmed, _ in found)}

    @property
    def passages(self):
        return {fact.passage for fact in self.facts}


def history_of(first, later, *more, **keys):
    return History(read_once(first.text()), later, changesets=[first.approval(*more)], **keys)
