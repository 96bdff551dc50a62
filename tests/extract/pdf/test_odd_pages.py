"""Pages of words and rules placed at random."""

from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from tests.extract.pdf.press import Press

X = st.sampled_from(range(40, 520, 60))
Y = st.sampled_from(range(40, 820, 14))
WORDS = st.sampled_from(["12", "3.5%", "a)", "-", "Salt", "wool 7", "(8)", "~9~", "Page 4", "of", "6.", "1,000"])
RULES = st.lists(st.tuples(X, Y, X, Y, st.sampled_from(["across", "down", "box"])), max_size=12)
PAGES = st.lists(
    st.tuples(st.dictionaries(st.tuples(X, Y), WORDS, min_size=1, max_size=40), RULES), min_size=1, max_size=3
)


@given(PAGES)
def test_no_digit_is_lost_or_made_up_whatever_is_on_the_page(pages):
    press, printed = Press(), ""
    for words, rules in pages:
        for (x, y), word in words.items():
            press.text(x + 4, y - 4, word)
            printed += word
        for x0, y0, x1, y1, kind in rules:
            if kind == "box":
                press.canvas.rect(x0, 842 - y0, x1 - x0, y0 - y1)
            else:
                press.stroke(x0, y0, *((x1, y0) if kind == "across" else (x0, y1)))
        press.turn()
    document = press.read()
    read = "".join(text.printed for text in [*document.texts(), *document.set_aside])
    assert Counter(filter(str.isdigit, read)) == Counter(filter(str.isdigit, printed))
