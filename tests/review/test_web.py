"""The page's routes, its guard and its forms, with no browser."""

import socket
from contextlib import chdir
from pathlib import Path

import pytest
from werkzeug.test import Client

from borsa_rules.model.errors import InputError
from borsa_rules.review.web.app import create_app
from borsa_rules.review.web.cases import format_cases, parse_cases
from borsa_rules.review.web.guard import Guard
from borsa_rules.review.web.server import listen
from tests.pipeline.folder import save
from tests.review.desk import files, row, session_on
from tests.writing import changeset, entry

HOME = "http://127.0.0.1:8123"
TERM = {"kind": "term", "en": "lunar notes", "facts": "instrument=warrant"}
LUNAR = row("lunar notes | ~~±25%~~ ±20%")


def requester(session):
    """Return a function that calls the application in this process, with no socket."""
    client = Client(Guard(create_app(session), "secret"))

    def request(path, method="GET", sent=None, **headers):
        return client.open(path, base_url=HOME, method=method, json=sent, headers=headers)

    return request


@pytest.fixture
def ask(start):
    return requester(start(LUNAR))


@pytest.fixture(scope="module")
def shared_session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("session")
    with chdir(folder):
        return folder, requester(session_on(LUNAR))


@pytest.fixture
def ask_shared(shared_session, monkeypatch):
    """Return the same as `ask`, but for one session that all tests share, and so must leave as it is."""
    folder, request = shared_session
    monkeypatch.chdir(folder)
    return request


@pytest.mark.parametrize(
    ("path", "method", "headers"),
    [
        ("/", "GET", {}),
        ("/guess/", "GET", {}),
        ("/sécret/", "GET", {}),
        ("/static/review.js", "GET", {}),
        ("/build", "POST", {"Origin": HOME}),
        ("/secret/", "GET", {"Host": "other.invalid:8123"}),
        ("/secret/", "GET", {"Origin": "http://other.invalid"}),
        ("/secret/build", "POST", {}),
        ("/secret/build", "POST", {"Origin": "null"}),
        ("/secret/build", "POST", {"Origin": "http://127.0.0.1:8124"}),
    ],
)
def test_other_tokens_hosts_and_origins_are_refused(ask_shared, path, method, headers):
    before = files()
    response = ask_shared(path, method, **headers)
    assert (response.status_code, "secret" in response.text, files()) == (403, False, before)


def test_a_build_writes_only_in_the_output_folder_and_only_that_is_served(ask):
    before = files()
    assert ask("/secret/build", "POST", Origin=HOME).json == {"go": "/secret/"}
    assert {path.parts[0] for path in files().keys() - before.keys()} == {"outputs"}
    assert "/secret/published/notices/notice-101-2030.html" in ask("/secret/").text
    with ask("/secret/published/notices/notice-101-2030.html") as page:
        assert page.status_code == 200
    assert ask("/secret/published/../sources/1.txt").status_code == 404


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        (TERM | {"facts": "instrument=warant"}, "did you mean 'warrant'"),
        (TERM | {"facts": "warrants"}, "FACT=VALUE"),
        (TERM | {"facts": "price=1,5"}, "a number such as 2.5"),
        (TERM | {"facts": "price=above 3 up to 2"}, "price"),
        (TERM | {"facts": ""}, "Fill in “Cases that they name” or"),
        (TERM | {"en": "..."}, "needs a word"),
        (TERM | {"measure": "order.biggest"}, "unknown parameter"),
        ({"kind": "dating", "file": "0", "effective": "04/03/2030"}, "not a date"),
        ({"kind": "value", "fact": "instrument", "name": "Lunar Notes", "label": "x"}, "not a name such as"),
        ({"kind": "value", "fact": "instrument", "name": "warrant", "label": "x"}, "already"),
        ({"kind": "parameter", "name": "a.b", "meaning": "x", "units": "furlongs"}, "unknown unit"),
        ({"kind": "poem"}, "Choose"),
    ],
)
def test_a_bad_entry_gets_its_cause(ask_shared, form, cause):
    answer = ask_shared("/secret/effect", "POST", {"entries": [form]}, Origin=HOME).json
    assert cause in answer["error"]


def test_a_finding_that_cites_a_page_of_a_transcript_is_shown(start):
    differing = entry("±21%", "2030-03-04", None, instrument="warrant") | {"page": 1}
    save(changeset("notice-101-2030", differing))
    session = start(row("warrants | ~~±25%~~ ±20%"))
    (finding,) = session.state.open_findings
    assert "<li>Page 1</li>" in requester(session)(f"/secret/finding/{finding.id}").text


def test_a_file_broken_by_hand_is_named_until_it_is_mended(ask):
    Path("sources/lexicon.toml").write_text("[[term")
    assert "sources/lexicon.toml: not valid TOML" in ask("/secret/").text
    Path("sources/lexicon.toml").unlink()
    assert "1 open finding" in ask("/secret/").text


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        ("market=mta instrument=share,warrant", {"market": "mta", "instrument": ["share", "warrant"]}),
        ("currency=not JPY,USD liquid=false", {"currency": {"not": ["JPY", "USD"]}, "liquid": False}),
        ("price=above 0.3 up to 3", {"price": {"above": "0.3", "to": "3"}}),
        ("leverage=below -1 or above 1", {"leverage": [{"below": "-1"}, {"above": "1"}]}),
    ],
)
def test_cases_are_typed_and_read_back(text, facts):
    assert (parse_cases(text), format_cases(facts)) == (facts, text)


def test_cases_may_be_typed_loosely():
    facts = {"market": "bit_eq_mtf", "segment": "gem", "leverage": {"from": "2", "to": "2"}}
    assert parse_cases(" Market = BGEM;  leverage=2") == facts


def test_it_listens_on_loopback_with_a_new_token_each_time(start):
    session = start()
    (first, address), (second, other) = listen(session), listen(session)
    with first, second:
        assert first.socket.getsockname()[0] == "127.0.0.1"
        assert address.split("/")[3] != other.split("/")[3]


def test_a_port_that_is_taken_is_a_plain_error(start):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="cannot listen on port"):
        listen(start(), taken.getsockname()[1])
