"""The editor of limits."""

from collections.abc import Mapping
from contextlib import suppress

from engine.core.errors import InputError
from engine.core.settings import parse_confidence, parse_count
from engine.core.wording import counted, percent
from engine.risk.attribution.groups import book_path, book_tree
from engine.risk.limits.basis import MAIN_TERMS, fixed, term_options, terms_in_force, terms_of
from engine.risk.limits.terms import (
    MEASURES,
    TAIL_MEASURES,
    Limit,
    Limits,
    limit_subject,
    parse_amount,
    parse_limit,
    term_text,
)
from engine.risk.presets import PRESETS
from gui.session import Session
from gui.stress.shocks import curve_titles
from gui.widgets.basics import Fold
from gui.widgets.empty import unmet_need
from gui.widgets.item_editor import Choice, Entry, ItemEditor, setting_of

LIMIT = setting_of(Limits, "limit")
CONFIDENCES = ("95%", "97.5%", "99%", "99.9%")


def book_names(session: Session) -> dict[str, str]:
    """For a drop-down: every book, and every book above one."""
    paths = sorted({book_path(cell) for cell in set(session.project.inputs.portfolio.cells("book"))} - {""})
    return {path: path for path in book_tree(paths)}


class LimitEditor(ItemEditor):
    """A new limit starts from the run's settings. One that is being changed keeps its own."""

    def __init__(self, session: Session) -> None:
        self.measure, self.book, self.series = Choice("Measure", MEASURES), Choice("Book"), Choice("Series")
        self.confidence = Choice("Confidence", {level: level for level in CONFIDENCES})
        self.model = Choice("Model", {name: name for name in PRESETS})
        self.amount, self.horizon, self.base = Entry("Limit", "1.5m"), Entry("Days"), Entry("Currency", "none")
        self.terms: dict[str, Choice | Entry] = dict(
            zip(MAIN_TERMS, (self.confidence, self.horizon, self.base, self.model), strict=True)
        )
        self._in_force: dict[str, str] = {}
        inputs: list[tuple[Choice | Entry, int]] = [
            (self.measure, 3),
            (self.series, 3),
            (self.book, 3),
            (self.amount, 2),
            (self.base, 1),
            (self.confidence, 2),
            (self.horizon, 1),
            (self.model, 3),
        ]
        super().__init__(session, LIMIT, "Add a limit", inputs, captions=True)
        self.measure.currentIndexChanged.connect(self.offer)

    def offer(self) -> None:
        project, measure = self.session.project, self.measure.value()
        self.book.offer({"": "All positions"} | book_names(self.session))
        whole = curve_titles(self.session) if measure == "pv01" else {}
        self.series.offer(whole | {name: name for name in self.session.series_names()})
        self.cells[self.series].setVisible(measure not in TAIL_MEASURES)
        for name, widget in self.terms.items():
            self.cells[widget].setVisible(name in terms_of(measure))
        with suppress(InputError):  # The form shows what is wrong with a setting.
            in_force = terms_in_force(project.options, project.inputs.portfolio)
            if in_force != self._in_force and self._changing is None:
                self._show_terms(in_force)
                self._in_force = in_force

    def compose(self) -> str:
        measure, project = self.measure.value(), self.session.project
        in_force = terms_in_force(project.options, project.inputs.portfolio)
        terms = {name: self.terms[name].value() for name in terms_of(measure) if self.terms[name].value()}
        model = dict(parse_limit(self._changing).terms) if self._changing else in_force
        if "model" in terms and terms["model"] == model.get("model"):
            terms |= {name: value for name, value in model.items() if name not in MAIN_TERMS}
        subject = limit_subject(measure, "" if measure in TAIL_MEASURES else self.series.value(), self.book.value())
        parse_amount(self.amount.value())
        item = f"{subject}={self.amount.value()}{term_text(terms.items())}"
        term_options(parse_limit(item))
        self._in_force = {} if self._changing else in_force  # So that the next limit starts from the run's again.
        return fixed(item, project.options, project.inputs.portfolio)

    def load(self, item: str) -> None:
        limit = parse_limit(item)
        self.measure.set_value(limit.measure)
        if limit.measure not in TAIL_MEASURES:
            self.series.set_value(limit.qualifier)
        self.book.set_value(limit.book)
        self.amount.set_value(f"{limit.amount:,.15g}")
        self._show_terms(self._in_force | _terms(limit))

    def describe(self, item: str) -> str:
        limit = parse_limit(item)
        terms = _terms(limit)
        subject = f"{MEASURES[limit.measure]} {terms.pop('confidence', limit.qualifier)}".strip()
        amount = f"{terms.pop('base', '').upper()} {limit.amount:,.12g}".strip()
        days = f" over {counted(parse_count(terms.pop('horizon')), 'day')}" if "horizon" in terms else ""
        under = f", under {terms.pop('model')}" if "model" in terms else ""
        details = "".join(f", {name} {value}" for name, value in terms.items())
        return f"{subject}{days}, {limit.book or 'all positions'}: at most {amount}{under}{details}"

    def subject(self, item: str) -> str:
        try:
            limit = parse_limit(item)
        except ValueError:
            return item
        terms = _terms(limit)
        what = terms.get("confidence", limit.qualifier), terms.get("horizon", ""), terms.get("model", "")
        return "\n".join((limit.measure, limit.book, *what)).casefold()

    def _show_terms(self, terms: Mapping[str, str]) -> None:
        for name, widget in self.terms.items():
            widget.set_value(terms.get(name, ""))


def _terms(limit: Limit) -> dict[str, str]:
    """With the confidence as the drop-down writes it, wherever the limit gives it."""
    terms = dict(limit.terms)
    if limit.measure in TAIL_MEASURES and (level := limit.qualifier or terms.get("confidence")):
        terms["confidence"] = percent(parse_confidence(level))
    return terms


class LimitsFold(Fold):
    """Takes no room until it is wanted. Its page puts `toggle` among its buttons, and then calls `refresh`."""

    def __init__(self, session: Session) -> None:
        super().__init__("", lambda: LimitEditor(session))
        self._session = session
        session.changed.connect(self.refresh)
        self.toggle.toggled.connect(self.refresh)

    def refresh(self) -> None:
        count = len(self._session.option(LIMIT.key).strip().splitlines())
        offered = not unmet_need(self._session.project, ("market", "portfolio"))
        self.toggle.setText(f"Limits ({count})" if count else "Set limits")
        self.toggle.setVisible(offered)
        self.setVisible(offered and self.toggle.isChecked())
