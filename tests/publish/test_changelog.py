from datetime import date

from borsa_rules.history.pack_history import PackHistory
from borsa_rules.model.markdown import escape
from borsa_rules.publish.changelog import changelog
from tests.writing import BASE, History, guide, notice

ROW = "1 - MTA MARKET\n\nA - Price variation limits\n\n | Y\nother shares | "
DUTY = "1 - IDEM MARKET\n\nD - Quoting obligations\n\nIntermediary | Maturities | Minimum quantity\nPrimary Market Makers | Quote the {} expiries | 8"


def written(*documents, today=date(2030, 2, 25)):
    pack = History(*documents).assembly.pack
    return changelog(PackHistory(pack).changes(), pack, today)


def test_coming_changes_go_first_with_old_new_and_source():
    coming, _, past = written(BASE, notice(ROW + "±13%")).partition("## Changes in force")
    assert "| shares outside the FTSE MIB | ±12% | ±13% | notice-101-2030 (en), line 14 |" in coming
    assert "first seen" in past and "±13%" not in past


def test_a_change_across_missing_editions_says_that_its_date_is_not_known():
    assert "±13% †" in written(BASE, notice(ROW + "±13%", version=7))
    assert "†" not in written(BASE, notice(ROW + "±13%"))


def test_a_reworded_duty_shows():
    first, second = guide(DUTY.format("near")), guide(DUTY.format("far"), version=2, day="4 March 2030")
    assert "| in prose | in prose, reworded |" in written(first, second)


def test_a_value_that_changes_back_is_no_net_difference():
    later = notice(ROW + "±12%", version=3, day="6 May 2030", number=102)
    history = PackHistory(History(BASE, notice(ROW + "±13%"), later).assembly.pack)
    assert history.between(date(2030, 2, 1), date(2030, 6, 1)) == []
    assert [change.effective for change in history.between(date(2030, 2, 1), date(2030, 4, 1))] == [date(2030, 3, 4)]


def test_text_stays_text_in_markdown():
    assert escape("<b>a|b</b> [x](http://y)\n*z*") == r"\<b\>a\|b\</b\> \[x\](http\://y) \*z\*"
