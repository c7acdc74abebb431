"""Files that change while the window has them open."""

import zipfile
from dataclasses import replace

import pytest

from engine.cli.dispatch import run_command
from engine.core.job import Job
from engine.portfolio.editing import without_rows
from engine.project.storage import load_project, save_project
from gui.data.refreshing import changed_files
from gui.shell.driver import settle
from gui.shell.project_files import VERIFY


@pytest.fixture
def desk_file(window, tmp_path):
    """An open project with one run, made from prices.csv and book.csv beside it."""
    days = [f"2024-{month:02}-{day:02},{100 + (day * month) % 7}" for month in range(1, 13) for day in range(1, 26)]
    (tmp_path / "prices.csv").write_text("\n".join(["date,ACME", *days, ""]))
    (tmp_path / "book.csv").write_text("id,type,factor,quantity\na,spot,ACME,10\nb,spot,ACME,5\n")
    path = tmp_path / "desk.fractile"
    files = ["--market", str(tmp_path / "prices.csv"), "--portfolio", str(tmp_path / "book.csv")]
    assert run_command(["var", *files, "--model", "historical", "--save", str(path)]) == 0
    window.open_paths([path])
    settle(window)
    window.show_tab("simulation")
    settle(window)
    return path


def save(window):
    window.files.save()
    settle(window)


def test_saving_keeps_the_runs_that_a_script_added(window, session, desk_file):
    window.on_page(lambda page: page.record())
    assert run_command(["var", "--project", str(desk_file), "--model", "normal", "--save", str(desk_file)]) == 0
    save(window)
    assert not session.modified
    session.undo_stack.undo()
    save(window)
    runs = [(run.id, run.figures["results"][0]["model"]) for run in load_project(desk_file).runs]
    assert runs == [("1", "historical"), ("2", "normal"), ("3", "historical")]


def test_saving_keeps_both_comments_on_one_day(window, session, desk_file):
    save_project(replace(session.project, comments={"2024-03-01": "Theirs", "2024-03-04": "Also"}), desk_file)
    session.edit("Comment", replace(session.project, comments={"2024-03-01": "Ours"}))
    save(window)
    assert load_project(desk_file).comments == {"2024-03-01": "Ours / Theirs", "2024-03-04": "Also"}


def test_a_run_that_was_saved_and_undone_stays_gone(window, session, desk_file):
    window.on_page(lambda page: page.record())
    save(window)
    session.undo_stack.undo()
    save(window)
    assert len(load_project(desk_file).runs) == 1


def test_positions_edited_in_another_window_are_not_saved_over(window, session, desk_file, answers):
    inputs = session.project.inputs
    edited = replace(inputs, portfolio=without_rows(inputs.portfolio, [0]))
    save_project(replace(session.project, inputs=edited), desk_file)
    session.set_option("model.model", "normal")
    save(window)
    assert "Save as" in answers.asked[0] and session.modified
    assert load_project(desk_file).inputs.portfolio.ids == edited.portfolio.ids


def test_a_newer_source_file_is_noticed_and_read_with_one_click(window, session, desk_file):
    assert not window.newer_files.text()
    with desk_file.with_name("prices.csv").open("a") as prices:
        prices.write("2024-12-27,103\n")
    window.open_paths([desk_file])
    settle(window)
    assert window.newer_files.text().startswith("prices.csv changed")
    window.newer_files.button.click()
    settle(window)
    assert str(session.desk().market.dates[-1]) == "2024-12-27" and not window.newer_files.text()


def test_a_file_on_a_network_share_is_not_looked_at_unasked(session, desk_file):
    inputs, book = session.project.inputs, desk_file.with_name("book.csv")
    book.write_text("changed")
    shared = replace(inputs, portfolio_source=replace(inputs.portfolio_source, path=f"/{book}"))
    assert (changed_files(inputs, Job()), changed_files(shared, Job())) == (["book.csv"], [])


def test_an_altered_project_leads_to_its_verification(window, desk_file, answers):
    altered = desk_file.with_name("altered.fractile")
    with zipfile.ZipFile(desk_file) as source, zipfile.ZipFile(altered, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name) + b" " * (name == "runs/1.json"))
    answers.buttons = [VERIFY]
    window.open_paths([altered])
    settle(window)
    assert window.stack.currentWidget().current_page().report.figures["verified"] is False


def test_the_run_menu_reaches_the_audit_pages(window, desk_file, answers):
    window.show_tab("audit", "verify")
    window.on_page(lambda page: page.run())
    settle(window)
    answers.path = desk_file.with_name("check.xlsx")
    window.on_page(lambda page: page.export())
    settle(window)
    assert zipfile.is_zipfile(answers.path)
