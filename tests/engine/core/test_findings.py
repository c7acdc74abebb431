import pytest

from engine.core.errors import InputError
from engine.core.findings import (
    Acceptance,
    Finding,
    about,
    parse_acceptance,
    reason_for,
    settled,
    without_acceptances,
)


def finding(*subjects, severity="serious", code="stale"):
    return Finding(code, severity, f"{code} {severity} {subjects}", subjects)


@pytest.mark.parametrize("effect, severity", [(0.1, "serious"), (0.099, "caution"), (0.01, "caution"), (0.009, "note")])
def test_severity_follows_the_effect(effect, severity):
    weighed = finding("A").weighed(effect, -1000)
    assert (weighed.severity, weighed.amount) == (severity, 1000 * effect)


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("stale=Seen: a=b", Acceptance("stale", (), "Seen: a=b")),
        ("Stale:ACME=Suspended", Acceptance("stale", ("ACME",), "Suspended")),
        ("stale:EURUSD=X=Holiday", Acceptance("stale", ("EURUSD=X",), "Holiday")),
    ],
)
def test_an_acceptance_is_read(text, wanted):
    assert parse_acceptance(text, ["EURUSD=X"]) == wanted


@pytest.mark.parametrize("text", ["stale", "stale=", "stale:A", "stale:A= ", "stale:=Why", "=Why"])
def test_an_acceptance_needs_a_code_and_a_reason(text):
    with pytest.raises(InputError, match="CODE=REASON"):
        parse_acceptance(text)


def test_a_finding_is_accepted_only_once_all_its_subjects_are():
    both, a, b = finding("A", "B"), Acceptance("stale", ("a",), "One"), Acceptance("stale", ("B",), "Two")
    assert reason_for(both, [a]) is None and reason_for(both, [Acceptance("split", (), "Other")]) is None
    assert reason_for(both, [a, b]) == "One; Two"
    assert without_acceptances([a, b], finding("A")) == (b,)


def test_what_stands_comes_first_and_only_lesser_findings_are_cut_short():
    lesser = [finding(str(n), severity="note") for n in range(9)]
    grave = [finding(name) for name in "ABCDEFG"]
    shown = settled([*lesser, *grave, *grave], [Acceptance("stale", ("A",), "Seen")])
    assert [each.subjects for each in shown[:7]] == [(name,) for name in "BCDEFGA"]
    assert len(shown) == 7 + 5 + 1 and shown[-1].subjects == ("5", "6", "7", "8")


def test_a_finding_about_other_series_stays_out():
    kept = about([finding("A", "B"), finding("C"), finding()], ["B"])
    assert [each.subjects for each in kept] == [("B",), ()]
