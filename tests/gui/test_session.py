from dataclasses import dataclass, replace
from pathlib import Path

from engine.analyses.method import Study
from engine.core.job import Job
from engine.core.settings import SettingGroup, setting
from engine.documents.document import Document
from engine.portfolio.table import Portfolio
from engine.project.project import Inputs, Project
from gui.outcome import compute


@dataclass(frozen=True)
class Declared(SettingGroup):
    scope = "declared"
    size: int = setting(1, "")


def with_book(project):
    return replace(project, inputs=Inputs(portfolio=Portfolio.of([{"factor": "X", "quantity": 1}])))


def test_edits_undo_and_redo_and_know_when_they_are_saved(session):
    first = session.project
    session.edit("Add", with_book(first))
    second = session.project
    session.mark_saved(second, Path("desk.fractile"))
    assert not session.modified
    session.undo_stack.undo()
    assert session.project is first and session.has_unsaved_work
    session.undo_stack.redo()
    assert session.project is second and not session.has_unsaved_work


def test_a_blank_option_is_the_default_and_no_change_is_no_step(session):
    session.set_option("a.b", "1")
    session.set_option("a.b", "1")
    session.set_option("a.b", " ")
    assert session.project.options == {}
    assert session.undo_stack.count() == 2


def test_review_mode_refuses_edits_and_puts_settings_back(session):
    project = Project(options={"a.b": "1"})
    session.open(project, Path("desk.fractile"), read_only=True)
    assert not session.edit("Add", with_book(project))
    session.set_option("a.b", "2")
    assert session.option("a.b") == "2"
    assert session.kept_project is project and not session.modified
    session.set_read_only(False)
    assert session.project is project


def test_a_result_is_stale_exactly_when_something_it_read_has_changed(session):
    study = Study("s", "", "", (Declared,), (), lambda desk, options, job: Document(options.get("hidden.key", ""), ()))
    session.set_outcome("s", compute(study, session.project, Job()))
    session.set_option("other.key", "1")
    session.edit("Comment", replace(session.project, comments={"2020-01-01": "x"}))
    assert not session.is_stale("s")
    for change in (
        lambda: session.set_option("declared.size", "2"),
        lambda: session.set_option("hidden.key", "read without being declared"),
        lambda: session.edit("Add", with_book(session.project)),
    ):
        change()
        assert session.is_stale("s")
        session.undo_stack.undo()
        assert not session.is_stale("s")
