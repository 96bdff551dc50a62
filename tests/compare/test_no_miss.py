"""No figure or word may differ between two editions without an edit that shows it."""

import random

import pytest

from borsa_rules.compare import editions
from borsa_rules.compare.edit import SetAside
from borsa_rules.compare.editions import compare_editions
from borsa_rules.compare.redline import compare_redline
from borsa_rules.model.document import Paragraph, Place, Run
from tests.compare.harbour import BOOK, brief, edits, read

FIGURES = ["9.00", "9.30", "17.35", "2.5", "0.75", "40", "250", "1,000", "15%", "3.7"]
WORDS = ["Ferries", "Dues", "Pilots", "Tugs", "pay", "before", "noon", "unless", "board", "never", "wait", "daily"]


def invent(rng):
    """Return blocks: each a table, or a paragraph as a table of one cell. A cell is a list of words."""

    def text(length):
        return [rng.choice(FIGURES if rng.random() < 0.4 else WORDS) for _ in range(length)]

    def table():
        return [[text(rng.randint(1, 3)) for _ in range(3)] for _ in range(rng.randint(2, 5))]

    return [table() if rng.random() < 0.3 else [[text(rng.randint(1, 9))]] for _ in range(10)]


def written(blocks):
    return "\n\n".join("\n".join(" | ".join(map(" ".join, row)) for row in block) for block in blocks)


@pytest.fixture(params=["aligned", "by the word check alone"])
def _with_and_without_alignment(request, monkeypatch):
    if request.param != "aligned":
        monkeypatch.setattr(editions, "_aligned_edits", lambda old, new: [])


@pytest.mark.usefixtures("_with_and_without_alignment")
@pytest.mark.parametrize("seed", range(8))
def test_a_word_put_at_either_end_of_any_text_is_shown(seed):
    rng = random.Random(seed)
    for _ in range(25):
        blocks = invent(rng)
        old = read(written(blocks))
        cell = rng.choice(rng.choice(rng.choice(blocks)))
        word = rng.choice(["8.45", "6.2", "77", "Never", "not"])
        first, last = slice(0, 1), slice(len(cell) - 1, len(cell))
        cell[rng.choice([first, last, slice(0, 0), slice(len(cell), len(cell))])] = [word]
        new = read(written(blocks))
        for pair, side in (((old, new), 2), ((new, old), 1)):
            found = brief(compare_editions(*pair)[0])
            assert any(word in (edit[side] or "").split() for edit in found), written(blocks)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("9.00 Opening auction ends", "9.30 Opening auction ends"),
        ("## 50 Lots at the least", "## 60 Lots at the least"),
        ("2.5 Times the usual due.", "3.5 Times the usual due."),
        ("100 - lots for each order.", "200 - lots for each order."),
        ("(250) lots for each order.", "(300) lots for each order."),
        ("- 5% from the last price.", "5% from the last price."),
        ("Band 1 5%", "Band 15%"),
        (
            "The due for each vessel that lies at the quay is\n\n4.",
            "The due for each vessel that lies at the quay is\n\n5.",
        ),
    ],
)
def test_a_figure_is_not_taken_for_numbering(old, new):
    ((kind, before, after),) = edits(f"{BOOK}\n{old}", f"{BOOK}\n{new}")
    assert (kind, old.endswith(before), new.endswith(after)) == ("changed", True, True)


def test_a_figure_that_a_redline_changes_is_not_taken_for_numbering():
    result = compare_redline(read("~~9.00~~ 9.30 Opening auction ends"), {})
    assert brief(result) == [("changed", "9.00 Opening auction ends", "9.30 Opening auction ends")]


def test_numbers_in_sequence_are_counted_and_set_aside():
    old, new = "4.1 Pilots\n\n4.2 Tugs\n\n4.3 Dues", "5.1 Pilots\n\n5.2 Tugs\n\n5.3 Dues"
    assert compare_editions(read(old), read(new)) == ([], SetAside(numbering=3))


def with_set_aside(*texts):
    document = read(BOOK)
    document.set_aside = [Paragraph((Run(text),), Place(page=1)) for text in texts]
    return document


def test_running_headers_are_counted_and_set_aside():
    old, new = with_set_aside("Edition 4", "Edition 4"), with_set_aside("Edition 5", "Edition 5")
    assert compare_editions(old, new) == ([], SetAside(running_headers=2))


def test_a_line_that_the_reader_set_aside_once_is_still_compared():
    result, _ = compare_editions(with_set_aside("Dues rise by 4%"), with_set_aside("Dues rise by 5%"))
    assert brief(result) == [("removed", "Dues rise by 4%", None), ("added", None, "Dues rise by 5%")]
