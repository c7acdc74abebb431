import contextlib
from dataclasses import replace

from engine.core.codec import DecodeError, decode, encode
from engine.core.job import Job
from engine.project.record import checking
from engine.project.record.entries import Forecast, ForecastDetails, Outcome, OutcomeDetails
from engine.project.record.journal import put_details

KINDS = {"forecast": Forecast, "details": ForecastDetails, "outcome": Outcome, "split": OutcomeDetails}
LABELS = (".details.versions", ".forecast.details", ".outcome.details", ".forecast.edition", ".outcome.edition")


def test_every_figure_and_finding_of_a_closed_day_is_covered(desk, forgeries, monkeypatch):
    desk.start("--limit", "var=10")
    desk.levels[-10:, 0] *= 3
    desk.prices(2)
    doubts = desk.codes(desk.close()[1])
    assert desk.close(*(f"--accept={code}=A takeover" for code in doubts))[0] == 3
    record = desk.project().record
    day = record.days[-1]
    assert "days-missed" in {finding.code for finding in day.findings} and any(f.accepted for f in day.findings)

    def once(work, kept):
        return lambda *given: kept[0] if kept else kept.append(work(*given)) or kept[0]

    for name in ("measure_risk", "pnl_since", "inputs_of", "requests_of"):
        monkeypatch.setattr(checking, name, once(getattr(checking, name), []))

    def matches(forecast, details, outcome, split):
        forecast = replace(forecast, details=put_details(record.store, details))
        outcome = replace(outcome, details=put_details(record.store, split))
        entry = replace(day.entry, day=replace(day.day, forecast=forecast, outcome=outcome))
        forged = replace(record, entries=(*record.entries[:-1], entry))
        return checking.check_days(forged, [day.date], Job())[0].matches

    true = [day.forecast, day.details, day.outcome, day.outcome_details]
    assert matches(*true)
    passed = []
    for place, written in forgeries(encode(dict(zip(KINDS, true, strict=True)))):
        with contextlib.suppress(DecodeError, LookupError):  # The project is refused as damaged.
            parts = [decode(kind, written[name]) for name, kind in KINDS.items()]
            passed += [place] * (parts != true and not place.startswith(LABELS) and matches(*parts))
    assert passed == []
