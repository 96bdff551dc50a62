"""An unknown phrase is one finding in its document, however many tables it stands over."""

from tests.writing import BASE, History, X, Y, approved, entry, guide, notice, read

MARKETS = ("1 - MTA MARKET", "2 - AIM ITALIA", "3 - MIV MARKET")


def chapters(header="Y", heading="Price variation limits", label="warrants"):
    return "".join(
        f"{market}\n\nA - {heading}\n\nInstrument | {header}\n{label} | ±{figure}%\n\n"
        for market, figure in zip(MARKETS, (20, 21, 22), strict=True)
    )


def without_phrases(text):
    """Return the record as it was written before findings were gathered by phrase."""
    record = read(text)
    record.doubts = [type(doubt).from_json(doubt.to_json() | {"phrases": []}) for doubt in record.doubts]
    return record


def test_a_heading_over_several_tables_is_one_finding_that_names_it():
    (finding,) = History(BASE, notice(chapters(heading="Zorbing price variation limits"))).assembly.open_findings
    assert (finding.code, finding.phrase) == ("unknown_label", "Zorbing price variation limits")
    assert finding.message.startswith("“Zorbing price variation limits” is not understood, and stops 3 values")
    assert [source.printed for source in finding.sources] == ["±20%", "±21%", "±22%"]


def test_a_header_of_known_words_that_names_no_parameter_is_a_phrase_too():
    (finding,) = History(BASE, notice(chapters(header="The Price"))).assembly.open_findings
    assert finding.code == "unknown_label"
    assert finding.message.startswith("“The Price” names no known parameter, and stops 3 values")


def test_a_sentence_gives_only_its_unknown_words():
    text = (
        "1 - MTA MARKET\n\nB - Quantity limits\n\n1. The maximum quantity of an order for Zorbs of the Moon is 9*EMS."
    )
    assert [one.phrase for one in History(BASE, notice(text)).assembly.open_findings] == ["Zorbs of the Moon"]


def test_a_value_with_two_phrases_is_withheld_until_both_are_accepted():
    text = notice(chapters(heading="Zorbing price variation limits", label="lunar warrants"))
    heading, label = (finding.id for finding in History(BASE, text).assembly.open_findings)
    for accepted, expected in (([heading], "unresolved"), ([label], "unresolved"), ([heading, label], "25")):
        assert History(BASE, text, accept=dict.fromkeys(accepted, "it")).value(Y, instrument="warrant") == expected


def test_accepting_a_phrase_does_not_answer_a_condition_beneath_it():
    text = notice(chapters(heading="Zorbing price variation limits", label="warrants unless suspended"))
    (phrase,) = (finding for finding in History(BASE, text).assembly.open_findings if finding.phrase)
    history = History(BASE, text, accept={phrase.id: "it"})
    assert (set(history.codes), history.value(Y, instrument="warrant")) == ({"unread_condition"}, "unresolved")


def test_an_acceptance_of_one_table_lifts_that_table_alone():
    text = notice(chapters(label="lunar warrants"))
    first, *_ = History(BASE, without_phrases(text)).assembly.open_findings
    for name in (first.id, *first.first_ids):
        history = History(BASE, text, accept={name: "it"})
        (left,) = history.assembly.open_findings
        assert [source.printed for source in left.sources] == ["±21%", "±22%"]
        assert [history.value(Y, market=market, instrument="warrant") for market in ("mta", "aim")] == [
            "25",
            "unresolved",
        ]


def test_an_approved_section_is_not_withheld_by_a_phrase_that_is_open_elsewhere():
    text = guide(chapters(label="lunar warrants"))
    change = entry("±20%", "2030-01-07", "±20%", instrument="warrant")
    history = History(text, changesets=[approved("guide-1", change, approved_sections=["1.A"])])
    assert [history.value(name, instrument="warrant") for name in (Y, X)] == ["20", "unknown"]
    assert history.value(Y, market="aim", instrument="warrant") == "unresolved"
