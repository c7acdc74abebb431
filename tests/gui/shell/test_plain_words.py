"""No flag, code name or stand-in for a value reaches the window."""

import ast
import re
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QComboBox, QLabel, QLineEdit, QWidget

import engine
from engine.core.findings import CODES
from engine.files.source import Imported, Source
from engine.portfolio.table import Portfolio
from engine.project.project import Inputs, Project
from gui.shell.driver import every_page, settle
from gui.widgets.basics import Fold, without_flags
from gui.widgets.chart import ChartCard
from gui.widgets.form import SettingsForm
from tests.desks import levels_from, market_of

CODE = re.compile(
    r"(?<![\w-])--[a-z]|`|command line|exit status|the (model|marginal)'s own|^the first$"
    r"|\b(student-t|mixture|displaced-chi2|split|drop|fill|describe):\w|\b[a-z]+_[a-z]+\b"
)
# What only the command line, Python or the terminal prints.
OTHER_FRONTS = {"cli", "ordering.py", "keywords.py", "delivery.py", "filing.py", "overrides.py", "terminal.py"}
ROLES = (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole)


def texts_of(widget):
    yield widget.toolTip()
    if isinstance(widget, QLabel | QAbstractButton):
        yield widget.text()
    elif isinstance(widget, QLineEdit):
        yield widget.placeholderText()
    elif isinstance(widget, ChartCard):
        yield from (curve.name for curve in widget.chart.curves)
    elif isinstance(widget, QAbstractItemView | QComboBox) and not widget.inherits("QHeaderView"):
        model = widget.model()
        for column in range(model.columnCount() if widget.inherits("QTableView") else 1):
            for role in ROLES:
                yield model.headerData(column, Qt.Orientation.Horizontal, role)
                yield from (model.index(row, column).data(role) for row in range(min(model.rowCount(), 20)))


def doubtful_project():
    """Three series, one of them with an unadjusted split, and a setting that the model has no use for."""
    levels = {
        name: levels_from(np.random.default_rng(ord(name[0])).standard_t(5, 700) / 130)
        for name in ("Ash", "Box", "Elm")
    }
    levels["Box"][-30:] /= 2
    rows = [{"id": name, "factor": name, "value": 1e6} for name in levels]
    rows.append({"id": "Put", "type": "put", "factor": "Ash", "quantity": 1000, "strike": "ATM", "expiry": "3m"})
    inputs = Inputs((Imported(Source("prices.csv", ""), market_of(levels)),), portfolio=Portfolio.of(rows))
    few = dict.fromkeys(("simulation.scenarios", "edits.scenarios"), "2000")
    return Project(inputs, {**few, "model.hill_threshold": "2", "limits.limit": "var=50k"})


def test_every_page_speaks_in_words(window, session):
    session.open(doubtful_project())
    found, read = set(), 0
    for name, page in every_page(window):
        settle(window)
        for opener in [
            *(f.more_button for f in page.findChildren(SettingsForm)),
            *(f.toggle for f in page.findChildren(Fold)),
        ]:
            opener.setChecked(True)
        for widget in page.findChildren(QWidget):
            if widget.isVisibleTo(page):
                texts = [text for text in texts_of(widget) if text and isinstance(text, str)]
                read += len(texts)
                found |= {(name, text) for text in texts if CODE.search(text) or ("-" in text and text in CODES)}
    assert read > 5000 and not found, "\n".join(map(str, sorted(found)))


def test_no_message_of_the_engine_keeps_a_flag_in_the_window():
    """Most errors and findings are never raised by one project, so their texts are read from the source."""
    kept, flagged = [], 0
    for path in Path(engine.__file__).parent.rglob("*.py"):
        if OTHER_FRONTS.isdisjoint(path.parts):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            skipped = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
            skipped |= {id(part) for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
            for node in nodes:
                if isinstance(node, ast.Constant | ast.JoinedStr) and id(node) not in skipped:
                    parts = node.values if isinstance(node, ast.JoinedStr) else [node]
                    text = "".join(str(part.value) if isinstance(part, ast.Constant) else "x" for part in parts)
                    flagged += " (--" in text
                    if " " in text and re.search(r"(?<![\w-])--[a-z]|`fractile", without_flags(text)):
                        kept.append(f"{path.name}: {text}")
    # An acceptance is typed only on the command line.
    assert flagged > 20 and not [text for text in kept if "--accept cannot" not in text], "\n".join(kept)


def test_a_users_own_dashes_are_left_alone():
    text = "filtered has no use for --hill-threshold. Name it (--base EUR). Sold --see the blotter"
    assert without_flags(text) == "filtered has no use for “Hill threshold”. Name it. Sold --see the blotter"
