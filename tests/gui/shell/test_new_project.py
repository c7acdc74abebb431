from engine.project.project import Project
from engine.project.storage import save_project
from engine.risk.presets import ModelSet


def test_a_new_project_names_adaptive_and_a_saved_one_keeps_filtered(window, tmp_path, qtbot):
    window.files.new()
    assert ModelSet.read(window.session.project.options).model == ("adaptive",)
    save_project(Project(), path := tmp_path / "old.fractile")
    window.open_paths([path])
    qtbot.waitUntil(lambda: window.session.path == path)
    assert ModelSet.read(window.session.project.options).model == ("filtered",)
