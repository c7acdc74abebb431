import pytest

from engine.core.errors import InputError
from engine.core.job import Job
from engine.project.audit.pack import audit_pack
from engine.project.storage import load_project
from engine.project.verification import subject_in
from engine.risk.stress.library import Library

CRASH = "Crash: AAA=-60%"


def test_a_library_is_rebuilt_from_its_lines():
    edits = [CRASH, "remove crises", "lehman", "rename lehman=Autumn", "Week: 2020-03-09:2020-03-16", "remove Crash"]
    library = Library().edited(edits)
    assert [kept.name for kept in library.scenarios] == ["Autumn", "This book's worst periods", "Week"]
    assert Library().edited(library.lines) == library


@pytest.mark.parametrize(
    "line", ["remove Lehmann", "Covid-19, 2020: AAA=-1%", "rename erm=Brexit vote, 2016", "AAA=-1%"]
)
def test_nothing_leaves_the_library_by_a_slip(line):
    with pytest.raises(InputError):
        Library().edited([line])


def test_a_typed_shock_hides_the_library_from_neither_a_close_nor_a_pack(desk):
    desk.book("Shares,spot,AAA,1000", header="id,type,factor,quantity")
    desk.start()
    library = "--library", CRASH, "--library", "Gone: ZZZ=-5%"
    desk.prices(1)
    desk.close(*library, "--shock", "AAA=-1%", "--set-up", "More scenarios")
    day = load_project(desk.path).record.days[-1]
    assert min(day.details.stress, key=lambda each: each.pnl).scenario == "Crash"
    assert "scenario-left-out" in {finding.code for finding in day.details.findings}
    desk.run("stress", "--project", desk.path, "--shock", "AAA=-2%", "--save", desk.path)
    project = load_project(desk.path)
    assert [result["scenario"] for result in project.runs[-1].figures["results"]] == ["AAA=-2%"]
    assert CRASH in project.options["stress.library"]
    cover, *parts = audit_pack(subject_in(desk.path), (), Job())
    (worst,) = (block.text for block in cover.sections[0].blocks if block.text.startswith("Worst stress"))
    assert f"loses {round(0.6 * day.forecast.value, -2):,.0f}" in worst and "Crash" in worst
    assert any(part.title.startswith("Stress library") for part in parts)
    desk.run("stress", "--project", desk.path, "--library", "rename Crash=Slump", "--save", desk.path)
    assert load_project(desk.path).options["stress.library"] == "Slump: AAA=-60%\nGone: ZZZ=-5%"
