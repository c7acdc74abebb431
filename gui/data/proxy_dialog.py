"""Asks what the holdings with no series are to follow."""

from collections import Counter
from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLineEdit, QWidget

from engine.core.errors import InputError, Problem
from engine.core.wording import counted, listed, percent
from engine.market.listings import market_like
from engine.portfolio.proxy_rules import EVERY_NAME, OPTION, with_rule
from engine.portfolio.proxying import can_be_followed, unproxied
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation
from engine.risk.checks.proxies import USUAL_SPECIFIC
from gui.session import Session
from gui.widgets.basics import MARGIN, STRETCH, button, column, label, row, without_flags

OFFER = "Choose a proxy…"
MOST_GROUPS = 40  # A column with more values than this names holdings, and does not group them.
MOST_NAMES = 500


def lacking_proxies(session: Session) -> dict[int, str]:
    """The name of each row that has no series, and could follow a proxy but does not."""
    desk = session.desk()
    return unproxied(desk.portfolio, desk.market, session.option(OPTION).splitlines())


def proxy_offer(
    session: Session, parent: QWidget, problems: Iterable[Problem]
) -> tuple[str, Callable[[], object]] | None:
    """A notice's button, if a proxy would cure any of these."""
    if any(problem.option == OPTION for problem in problems):
        return OFFER, lambda: choose_proxy(session, parent)
    return None


def choose_proxy(session: Session, parent: QWidget) -> "ProxyDialog":
    dialog = ProxyDialog(session, parent.window())
    dialog.open()
    return dialog


class ProxyDialog(QDialog):
    """It stays open while some names still lack a proxy, so that a fund can be given one for each sector."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose a proxy")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(560)
        self._session = session
        market = session.desk().market
        self.heading, self._names = label(role="heading"), label(role="note", wrap=True)
        self.pattern, self.series = QComboBox(), QComboBox()
        self.series.addItems(followed := [name for name in market.names if can_be_followed(market, name)])
        self.series.setCurrentText(market_like(market, followed) if followed else "")
        self.beta, self.specific = QLineEdit("1"), QLineEdit(percent(USUAL_SPECIFIC))
        self.beta.setToolTip("With 1.2, a fall of 10% in the series is one of 12% in the holding.")
        self.specific.setToolTip("The yearly volatility of what the series does not explain. For an index fund, 0.")
        self.error = label(role="error", wrap=True)
        form = QFormLayout()
        for title, field in (
            ("&Holdings", self.pattern),
            ("&Follow", self.series),
            ("&Beta", self.beta),
            ("&Specific risk, a year", self.specific),
        ):
            form.addRow(title, field)
        use = button("Use the proxy", self._use, "primary")
        use.setDefault(True)
        advice = (
            "Each moves by its beta times the series' return, and by a risk of its own that is independent from name "
            "to name. The project keeps the choice, and every report says how much of the book rests on it."
        )
        column(
            self.heading,
            self._names,
            form,
            label(advice, "note", wrap=True),
            self.error,
            STRETCH,
            row(STRETCH, button("Later", self.reject), use),
            on=self,
            margin=MARGIN,
        )
        self._offer(lacking_proxies(session))

    def _offer(self, lacking: dict[int, str]) -> None:
        names = list(dict.fromkeys(lacking.values()))
        self.heading.setText(f"There is no series for {counted(len(names), 'name')} in the book")
        self._names.setText(listed(names, 8))
        self.error.hide()
        self.pattern.clear()
        self.pattern.addItem("All that have no series", EVERY_NAME)
        for (title, value), count in _groups(self._session.project.inputs.portfolio, lacking).items():
            self.pattern.addItem(f"{title}: {value} ({counted(count, 'position')})", f"{title}:{value}")
        for name in sorted(names)[:MOST_NAMES]:
            self.pattern.addItem(name, name)

    def _use(self) -> None:
        typed = {"beta": self.beta.text().strip(), "specific": self.specific.text().strip()}
        terms = [f"{name}={text}" for name, text in typed.items() if text]
        rule = ", ".join([f"{self.pattern.currentData()}={self.series.currentText()}", *terms])
        try:
            if not self.series.count():
                raise InputError("The market data has no price to follow. Import one, such as a share index.")
            Valuation.given({OPTION: rule})
        except InputError as error:
            self.error.setText(without_flags(str(error)))
            self.error.show()
            return
        self._session.set_option(OPTION, with_rule(self._session.option(OPTION), rule))
        if lacking := lacking_proxies(self._session):
            self._offer(lacking)
        else:
            self.accept()


def _groups(portfolio: Portfolio, lacking: dict[int, str]) -> dict[tuple[str, str], int]:
    groups = {}
    for title in ("book", "currency", *portfolio.labels):
        cells = portfolio.cells(title)
        counts = Counter(cells[place].strip() for place in lacking)
        if 1 < len(counts) <= min(MOST_GROUPS, len(lacking) / 2):
            groups.update({(title, value): count for value, count in sorted(counts.items()) if value})
    return groups
