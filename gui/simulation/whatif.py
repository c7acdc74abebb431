"""The editor of proposed trades, and the page that prices them."""

from PySide6.QtWidgets import QWidget

from engine.analyses.method import Method
from engine.portfolio.table import COLUMNS
from engine.risk.attribution.trades import Proposal, parse_trade, trade_text
from engine.risk.limits.terms import parse_amount
from gui.pages.editor_page import EditorPage
from gui.session import Session
from gui.simulation.limits import LIMIT, book_names
from gui.stress.shocks import curve_titles
from gui.widgets.basics import STRETCH, button, row, tooltip
from gui.widgets.item_editor import Choice, Entry, ItemEditor, setting_of

_OPTION = ("factor", "quantity", "currency", "strike", "expiry", "volatility", "rate", "dividend_yield")
_FIXED_INCOME = ("factor", "quantity", "currency", "expiry", "coupon")
# The columns that each type is offered. Any other can be typed under "Other terms".
TERMS = {
    "forward": ("factor", "quantity", "currency", "strike", "expiry", "rate", "dividend_yield"),
    "spot": ("factor", "quantity", "currency"),
    "cash": ("quantity", "currency"),
    "future": ("factor", "quantity", "multiplier", "currency"),
    "call": _OPTION,
    "put": _OPTION,
    "bond": _FIXED_INCOME,
    "swap": _FIXED_INCOME,
}
EXAMPLES = {
    "quantity": "e.g. -5m",
    "multiplier": "1",
    "currency": "its own",
    "strike": "ATMF",
    "expiry": "3m",
    "volatility": "estimated",
    "rate": "0%",
    "dividend_yield": "0%",
    "coupon": "e.g. 4%",
}


class TradeEditor(ItemEditor):
    def __init__(self, session: Session) -> None:
        self.kind, self.factor = Choice("Type", {kind: kind.capitalize() for kind in TERMS}), Choice("Factor")
        self.inputs: dict[str, Choice | Entry] = {"factor": self.factor}
        self.inputs |= {name: Entry(name.replace("_", " ").capitalize(), example) for name, example in EXAMPLES.items()}
        self.book = Choice("Book")
        self.other = Entry("Other terms", "none")
        for name, widget in self.inputs.items():
            widget.setToolTip(tooltip(COLUMNS[name]))
        self.other.setToolTip(tooltip("Any other columns of a portfolio, such as style=american, rate=4%"))
        shares = [(widget, 4 if widget is self.factor else 3) for widget in (self.kind, *self.inputs.values())]
        super().__init__(
            session,
            setting_of(Proposal, "trade"),
            "Proposed trades",
            [*shares, (self.book, 4), (self.other, 4)],
            captions=True,
        )
        self.kind.currentIndexChanged.connect(self.offer)

    @property
    def _terms(self) -> tuple[str, ...]:
        return TERMS.get(self.kind.value(), ("factor",))

    def offer(self) -> None:
        names = curve_titles(self.session) if self._terms is _FIXED_INCOME else self.session.series_names()
        self.factor.offer({name: name for name in names})
        books = book_names(self.session)
        self.book.offer({"": "None"} | books)
        self.cells[self.book].setVisible(bool(books))
        for name, widget in self.inputs.items():
            self.cells[widget].setVisible(name in self._terms)

    def compose(self) -> str:
        trade = {"type": self.kind.value()} | {name: self.inputs[name].value() for name in self._terms}
        if quantity := trade.get("quantity", "").replace("−", "-"):
            trade["quantity"] = f"{'-' * quantity.startswith('-')}{parse_amount(quantity[quantity[0] in '+-' :]):.15g}"
        trade |= {name: trade[name] or EXAMPLES[name] for name in ("strike", "expiry") if name in trade}
        trade["book"] = self.book.value()
        trade |= parse_trade(self.other.value()) if self.other.value() else {}
        if "quantity" in self._terms and not (trade["quantity"] or "value" in trade):
            raise ValueError("give a quantity, such as 1m to buy or -1m to sell")
        return trade_text(trade)

    def load(self, item: str) -> None:
        trade = parse_trade(item)
        self.kind.set_value(trade.pop("type", "spot").lower())
        for name in self._terms:
            self.inputs[name].set_value(trade.pop(name, ""))
        self.book.set_value(trade.pop("book", ""))
        self.other.set_value(trade_text(trade))

    def describe(self, item: str) -> str:
        trade = parse_trade(item)
        words = [trade.pop("factor", ""), trade.pop("type", "spot")]
        if "quantity" in trade:
            quantity = float(trade.pop("quantity"))
            words.insert(0, f"{'Short' if quantity < 0 else 'Long'} {abs(quantity):,.12g}")
        terms = (f"{name.replace('_', ' ')} {cell}" for name, cell in trade.items())
        return ", ".join([" ".join(filter(None, words)), *terms])

    def subject(self, item: str) -> str:
        return item


class WhatIfPage(EditorPage):
    def __init__(self, session: Session, method: Method) -> None:
        self.trades = TradeEditor(session)
        super().__init__(session, method, [self.trades], without=[LIMIT.key])
        self.hedge_button = button("Add the hedge as a trade", self._add_hedge)
        bar = QWidget()
        row(self.hedge_button, STRETCH, on=bar)
        self.add_widget(bar)
        session.changed.connect(self._offer_hedge)
        session.outcome_changed.connect(self._offer_hedge)
        self._offer_hedge()

    @property
    def _hedge(self) -> str | None:
        hedge = self.outcome.document.figures["hedge"] if self.outcome else None
        return hedge and hedge["trade"]

    def _offer_hedge(self) -> None:
        self.hedge_button.setVisible(bool(self._hedge))

    def _add_hedge(self) -> None:
        if self._hedge:
            self.trades.store([*self.trades.items, self._hedge])
