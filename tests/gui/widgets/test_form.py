from dataclasses import dataclass
from datetime import date

import pytest
from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QCalendarWidget, QPlainTextEdit, QWidget

from engine.analyses.catalogue import analysis
from engine.core.errors import InputError
from engine.core.settings import SettingGroup, setting
from gui.widgets.fields import Field, TextField
from gui.widgets.form import SettingsForm
from gui.widgets.popup import Popup, TickList


@dataclass(frozen=True)
class Group(SettingGroup):
    scope = "g"
    count: int = setting(5, "")
    rule: str = setting("a", "", choices={"a": "", "b": ""})
    models: tuple[str, ...] = setting(("y",), "", choices={"x": "", "y": "", "z": ""})
    factor: str | None = setting(None, "", series=True)
    shock: tuple[str, ...] = setting((), "", repeat=True)
    day: date | None = setting(None, "")
    ageing: bool = setting(True, "", expert=True)


@pytest.fixture
def form(show, demo_session):
    return show(SettingsForm(demo_session, [Group]))


def test_typing_sets_the_option_and_undo_takes_it_back(form, qtbot, session):
    qtbot.keyClicks(form.field("g.count"), "12\r")
    assert Group.read(session.project.options).count == 12
    session.undo_stack.undo()
    assert (form.field("g.count").text(), form.field("g.count").placeholderText()) == ("", "5")


def test_choosing_the_default_again_leaves_the_option_unset(form, qtbot, session):
    qtbot.keyClick(form.field("g.rule"), Qt.Key.Key_Down)
    assert session.option("g.rule") == "b"
    qtbot.keyClick(form.field("g.rule"), Qt.Key.Key_Up)
    assert "g.rule" not in session.project.options


def test_a_series_picker_offers_the_market(form, qtbot, session):
    qtbot.keyClick(form.field("g.factor"), Qt.Key.Key_Down)
    assert session.option("g.factor") == session.desk().market.names[0]


@pytest.mark.parametrize(("key", "expected"), [(Qt.Key.Key_Return, ("y", "z", "x")), (Qt.Key.Key_Escape, ("y",))])
def test_ticks_keep_their_order_and_escape_abandons_them(form, qtbot, session, key, expected):
    form.field("g.models").showPopup()
    listing = form.findChild(TickList)
    for row in (2, 0):
        place = listing.visualItemRect(listing.item(row)).center()
        qtbot.mouseClick(listing.viewport(), Qt.MouseButton.LeftButton, pos=place)
    qtbot.keyClick(listing, key)
    assert Group.read(session.project.options).models == expected


def test_repeated_items_and_dates_have_editors(form, session):
    form.field("g.shock").showPopup()
    form.findChild(QPlainTextEdit).setPlainText("A, B=1%\nC=2%")
    form.findChild(Popup).close()
    form.field("g.day").actions()[0].trigger()
    form.findChild(QCalendarWidget).clicked.emit(QDate(2020, 3, 16))
    read = Group.read(session.project.options)
    assert (read.shock, read.day) == (("A, B=1%", "C=2%"), date(2020, 3, 16))


def test_a_folded_setting_is_counted_and_its_error_unfolds_it(form, session):
    session.set_option("g.ageing", "no")
    assert form.more_button.text() == "More settings (1)"
    assert form.show_error(InputError("Not that.", option="g.ageing"))
    assert form.more_button.isChecked() and form.error_text() == "Not that."
    assert not form.show_error(InputError("Elsewhere.", option="other.key"))


def test_a_form_shows_the_values_in_force_and_only_what_bears_on_the_model(show, demo_session):
    form = show(SettingsForm(demo_session, analysis("var").groups))
    form.more_button.setChecked(True)

    def in_sight():
        fields = [each for each in form.findChildren(QWidget) if isinstance(each, Field) and each.isVisible()]
        return {f.setting.key: f.placeholderText() if isinstance(f, TextField) else f.currentText() for f in fields}

    assert in_sight()["model.volatility"] == "blend"
    assert not {"model.marginal", "model.decay", "simulation.scenarios", "simulation.scaling"} & {*in_sight()}
    demo_session.set_options({"model.model": "student-t", "simulation.horizon": "10", "model.jump_rate": "2"})
    wanted = {"model.marginal": "Student's t", "model.estimator": "Hill", "model.window": "250"}
    assert (wanted | {"simulation.scenarios": "100,000", "simulation.scaling": "paths"}).items() <= in_sight().items()
    assert "model.jump_rate" in in_sight()  # It has no bearing, but it has to be cleared somewhere.
    demo_session.set_option("model.model", "student-t,normal")
    assert in_sight()["model.volatility"] == "constant for student-t; EWMA for normal"
