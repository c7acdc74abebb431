"""A form made from SettingGroups, which reads and sets the session's options."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QWidget

from engine.analyses.in_force import settings_in_force
from engine.core.errors import InputError
from engine.core.settings import Setting, SettingGroup
from gui.session import Session
from gui.theme import set_role
from gui.widgets.basics import GAP, STRETCH, button, column, label, row, tooltip, without_flags
from gui.widgets.fields import Field, TextField, make_field
from gui.widgets.notice import Notice
from gui.widgets.reflow import Reflow

MOST_IN_SIGHT = 7  # One row on a laptop, with the link to the others.


@dataclass(frozen=True)
class _Panel:
    box: QWidget
    flow: Reflow
    cells: dict[str, QWidget]  # By the key of their setting.
    extra: Sequence[QWidget]


class SettingsForm(QFrame):
    """Everyday settings in a row, and expert ones under "More settings". `without` are keys to leave out.

    Only those that bear on the result are in sight, and a blank one shows the value that it stands for.
    """

    def __init__(self, session: Session, groups: Sequence[type[SettingGroup]], without: Collection[str] = ()) -> None:
        super().__init__()
        set_role(self, "card")
        self._session, self._groups = session, groups
        self._chosen: Mapping[str, str] = {}
        self._asked_for = ""  # A setting that is shown whether or not it has a bearing.
        self._panels: list[_Panel] = []
        self.settings = {s.key: s for group in groups for s in group.settings() if s.key not in without}
        self._fields: dict[str, Field] = {}
        self._notices: dict[str, Notice] = {}
        self._invalid = ""
        everyday = [s for s in self.settings.values() if not s.expert][:MOST_IN_SIGHT]
        self._folded = [s for s in self.settings.values() if s not in everyday]
        self._expert_panel: QWidget | None = None
        self.more_button = button("", role="link")
        self.more_button.setCheckable(True)
        self.more_button.toggled.connect(self._unfold)
        self._layout = column(on=self, margin=GAP)
        self._layout.setContentsMargins(GAP, 8, GAP, 10)
        more = [_cell(STRETCH, self.more_button)] if self._folded else []
        self._layout.addWidget(self._panel(everyday, more))
        session.changed.connect(self._refresh)
        if not self.settings:
            self.hide()

    def field(self, key: str) -> Field:
        """The editor of a setting, brought into sight if need be."""
        self._asked_for = key
        self._refresh()
        if self.settings[key] in self._folded:
            self.more_button.setChecked(True)
        return self._fields[key]

    def show_choices(self, chosen: Mapping[str, str]) -> None:
        """What the latest run picked where a setting was blank."""
        if chosen != self._chosen:
            self._chosen = chosen
            self._refresh()

    def commit(self) -> None:
        """Takes in text that is still being typed."""
        for field in list(self._fields.values()):
            if isinstance(field, TextField):
                field.commit()

    def show_error(self, error: InputError) -> bool:
        """Puts the error beside its field. False if this form has no such field."""
        self.clear_error()
        if error.option is None or error.option not in self.settings:
            return False
        self._invalid = error.option
        set_role(self.field(error.option), "invalid")
        self._notices[error.option].say(str(error), "bad")
        return True

    def error_text(self) -> str:
        return self._notices[self._invalid].text() if self._invalid else ""

    def clear_error(self) -> None:
        if self._invalid:
            set_role(self._fields[self._invalid], "")
            self._notices[self._invalid].clear()
            self._invalid = ""

    def showEvent(self, event: QShowEvent) -> None:
        self._asked_for = self._invalid
        self._refresh()

    def _panel(self, settings: Sequence[Setting], extra: Sequence[QWidget] = (), title: str = "") -> QWidget:
        panel, notice = QWidget(), Notice()
        cells = {setting.key: self._labelled_field(setting) for setting in settings}
        flow = Reflow([*cells.values(), *extra], self.fontMetrics().horizontalAdvance("0") * 16, fill=False, gap=8)
        column(*([label(title, "strong")] if title else []), flow, notice, on=panel, gap=6)
        self._panels.append(_Panel(panel, flow, cells, extra))
        self._notices |= {setting.key: notice for setting in settings}
        return panel

    def _labelled_field(self, setting: Setting) -> QWidget:
        field = self._fields[setting.key] = make_field(setting, self._session.series_names)
        field.edited.connect(lambda text: self._set(setting.key, text))
        help = setting.help
        field.setToolTip(tooltip(help))
        field.setAccessibleName(setting.title)
        field.setAccessibleDescription(without_flags(setting.help))
        field.show_text(self._session.option(setting.key))
        return _cell(STRETCH, label(setting.title, "note", wrap=True, help=help), field)

    def _set(self, key: str, text: str) -> None:
        self._session.set_option(key, text)

    def _unfold(self, shown: bool) -> None:
        if self._expert_panel is None:
            self._expert_panel = QWidget()
            layout = column(on=self._expert_panel, gap=10)
            for scope in dict.fromkeys(setting.scope for setting in self._folded):
                title = scope.replace("_", " ").replace("-", " ").capitalize()
                layout.addWidget(self._panel([each for each in self._folded if each.scope == scope], title=title))
            layout.addLayout(row(button("Restore the defaults", self._restore, "link"), STRETCH))
            self._layout.addWidget(self._expert_panel)
        self._expert_panel.setVisible(shown)
        self._refresh()

    def _restore(self) -> None:
        self._session.set_options({setting.key: "" for setting in self._folded})

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        in_force = settings_in_force(self._groups, self._session.project.options, self._chosen)
        for key, field in self._fields.items():
            field.setting = in_force.get(key, self.settings[key])
            field.show_text(self._session.option(key))
        for panel in self._panels:
            cells = [cell for key, cell in panel.cells.items() if key in in_force or key == self._asked_for]
            panel.flow.set_cells([*cells, *panel.extra])
            panel.box.setVisible(bool(panel.flow.cells))
        changed = [setting.title for setting in self._folded if self._session.option(setting.key)]
        title = "Fewer settings" if self.more_button.isChecked() else "More settings"
        self.more_button.setText(f"{title} ({len(changed)})" if changed else title)
        self.more_button.setToolTip(tooltip(f"Not at their defaults: {', '.join(changed)}" if changed else ""))


def _cell(*items: QWidget | None) -> QWidget:
    cell = QWidget()
    column(*items, on=cell, gap=2)
    return cell
