"""version-2.fractile is as a release wrote it. A failure here is a broken promise to whoever has such a file."""

from pathlib import Path

from engine.core.job import Job
from engine.portfolio.identity import turnover
from engine.project.storage import load_project, save_project
from engine.project.verification import subject_in, verify
from engine.project.verification_report import verification_document

VERSION_2 = Path(__file__).with_name("version-2.fractile")


def test_it_opens_whole_and_a_save_keeps_it_so(tmp_path):
    first = load_project(VERSION_2)
    save_project(first, tmp_path / "again.fractile")
    for project in (first, load_project(tmp_path / "again.fractile")):
        inputs, record, days = project.inputs, project.record, project.record.days
        assert [run.analysis for run in project.runs] == ["var", "backtest", "stress", "fit"]
        assert project.runs[0].figures["breached"] and project.runs[3].fits
        assert [f.accepted for f in project.runs[0].findings if f.accepted] == ["An example of a reason."]
        assert len(project.options["limits.limit"].splitlines()) == 2 and project.comments and project.accepted
        assert any("EURPLN" in str(remedy) for remedy in inputs.remedies)
        assert str(turnover(inputs.as_read.content, inputs.portfolio)) == "1 closed, 1 new"
        assert [day.day.rebuilt for day in days] == [False, True, False, False, False]
        assert [day.forecast.horizon for day in days] == [1, 1, 1, 1, 10]
        assert [entry.reason for entry in record.set_ups] == ["", "A longer horizon"]
        day = days[3]
        assert day.exception and (day.actual.pnl, day.actual.net_assets) == (-750_000, 80e6)
        assert (day.entry.reason, day.comments) == ("A late trade", ["The dollar fell."])
        assert day.replaced.forecast.official.var != day.forecast.official.var
        assert {day.sign_off(alert).by for alert in day.alerts} == {"Manager"} and days[4].open_alerts
        assert record.head == first.record.head


def test_it_verifies():
    document = verification_document(verify(subject_in(VERSION_2), Job()))
    assert document.figures["verified"], document.sections[0]
    assert (len(document.figures["runs"]), len(document.figures["days"])) == (4, 6)
