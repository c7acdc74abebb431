import json
import shutil
from pathlib import Path

import pytest

import fractile
from engine.cli.dispatch import run_command
from engine.files.source import Source
from engine.project.whereabouts import Whereabouts


def value_in(desk, project):
    status, answer = desk.run("var", "--project", str(project), "--refresh")
    assert status == 0, answer
    return answer["value"], desk.codes(answer, "caution")


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("travel", [shutil.copy, shutil.move])
def test_a_folder_that_travels_reads_the_files_beside_it(desk, rewrite, travel, version):
    def without_its_folder(parts):
        root = json.loads(parts["project.json"])
        del root["folder"]
        parts["project.json"] = json.dumps(root).encode()

    desk.start()
    if version == 1:
        rewrite(desk.path, without_its_folder, rehash=True)
    Path("there").mkdir()
    for name in (desk.path, "prices.csv", "book.csv"):
        travel(name, "there")
    desk.book("AAA,5000", header="factor,value", path="there/book.csv")
    desk.prices(1, path="there/prices.csv")
    desk.path = "there/desk.fractile"
    assert value_in(desk, desk.path) == (5000, set())
    desk.book(path="there/book.csv")
    assert desk.close()[0] == 0 and desk.days()[-1]["date"] == desk.date(1) and desk.verifies()


def test_a_project_that_travels_alone_says_that_it_read_the_old_folder(desk):
    desk.start()
    Path("there").mkdir()
    shutil.copy(desk.path, "there")
    desk.book("AAA,5000", header="factor,value")
    assert value_in(desk, "there/desk.fractile") == (5000, {"source-left-behind"})


@pytest.mark.parametrize(
    ("saved_in", "path", "found"),
    [
        (r"S:\Risk\Desk", r"s:\risk\desk\feeds\p.csv", "desk/feeds/p.csv"),
        ("/risk/desk", "/risk/feeds/p.csv", "feeds/p.csv"),
        ("/risk/desk", "/risk/desk/../feeds/p.csv", "feeds/p.csv"),
        (r"S:\Risk\Desk", r"T:\Risk\feeds\p.csv", None),
        ("/risk/desk", "/risk/shared/p.csv", None),
    ],
)
def test_a_file_is_sought_where_it_lay_to_the_project(tmp_path, saved_in, path, found):
    for folder in ("desk/feeds", "feeds"):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "p.csv").touch()
    source = Whereabouts(tmp_path / "desk/a.fractile", saved_in).source(Source(path, ""))
    assert source.path == (str(tmp_path / found) if found else path) and not source.left_behind


def test_no_command_writes_over_a_source(desk, capsys):
    desk.start()
    assert run_command(["export", "book.xlsx", "--project", desk.path]) == 0
    assert run_command(["var", "--market", "prices.csv", "--portfolio", "book.xlsx", "--save", desk.path]) == 0
    Path("link.csv").hardlink_to("prices.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for line in [
        f"var --project {desk.path} --export 1=prices.csv",
        f"var --project {desk.path} --export 1=link.csv",
        f"var --project {desk.path} --market link.csv --export 1=book.csv",
        f"var --demo --save {desk.path} --report book.xlsx",
        f"backtest --project {desk.path} --daily prices.csv",
        f"export book.xlsx --project {desk.path}",
        *(f"{command} {desk.path} --report book.xlsx" for command in ("pack", "verify", "runs", "history", "close")),
        "template book.xlsx",
    ]:
        assert run_command(line.split()) == 2 and "Choose another name" in capsys.readouterr().err, line
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_what_is_no_source_is_written_again(desk):
    desk.start()
    for line in ["template blank.xlsx", f"var --project {desk.path} --export 1=out.csv"] * 2:
        assert run_command(line.split()) == 0


def test_python_writes_over_no_source(desk):
    desk.prices(0)
    desk.book()
    run_command(["export", "book.xlsx", "--market", "prices.csv", "--portfolio", "book.csv"])
    direct = fractile.value_at_risk("prices.csv", "book.xlsx", save=desk.path)
    project = fractile.open_project(desk.path)
    for result in (direct, project.value_at_risk(), project.verify()):
        with pytest.raises(fractile.InputError, match="overwritten"):
            result.report("book.xlsx")
