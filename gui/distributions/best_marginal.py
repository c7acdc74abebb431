"""The ranking of marginals, with buttons that put one to use in the run."""

from PySide6.QtWidgets import QWidget

from engine.analyses.fitting.adopting import ADDED_MODEL, adopted
from engine.analyses.method import Study
from engine.core.errors import InputError
from engine.core.wording import choice_words
from gui.outcome import Outcome
from gui.pages.result_page import ResultPage
from gui.session import Session
from gui.widgets.basics import STRETCH, button, label, literal, row
from gui.widgets.fields import QuietCombo

LONGEST_NAME = 24


class BestMarginalPage(ResultPage):
    def __init__(self, session: Session, study: Study) -> None:
        super().__init__(session, study)
        self.marginals = QuietCombo()
        self.marginals.setAccessibleName("Marginal to use")
        self.marginals.setSizeAdjustPolicy(QuietCombo.SizeAdjustPolicy.AdjustToContents)
        self.for_factor = button("Use for this factor", lambda: self._use(True), help="Give it this marginal in runs")
        self.for_all = button("Use for all", lambda: self._use(False), help="Give every factor this marginal in runs")
        self._in_use = label("", "note", wrap=True)
        self._strip = QWidget()
        items = label("Marginal"), self.marginals, self.for_factor, self.for_all, self._in_use, STRETCH
        row(*items, on=self._strip).setStretch(4, 10)
        self.add_widget(self._strip)
        self.shown.connect(self._list_marginals)
        session.changed.connect(self._show_state)
        session.outcome_changed.connect(self._show_state)
        self._show_state()

    def _list_marginals(self, outcome: Outcome) -> None:
        figures = outcome.document.figures
        self.marginals.clear()
        for entry in figures["ranking"]:
            self.marginals.addItem(choice_words(entry["marginal"]), entry["marginal"])
        self.for_factor.setText(literal(f"Use for {figures['factor'][:LONGEST_NAME]}"))

    def _show_state(self) -> None:
        option = self.session.option
        self._strip.setVisible(self.session.outcome(self.method.name) is not None)
        self._strip.setEnabled(self.outcome is not None)
        for_all = ":".join(filter(None, (option("model.marginal"), option("model.estimator"))))
        choices = [line.rpartition("=")[::2] for line in option("model.factor_marginal").splitlines()]
        chosen = [
            f"{choice_words(choice)} for {factor}" for factor, choice in [*choices, ("the rest", for_all)] if choice
        ]
        self._in_use.setText(f"In runs: {', '.join(chosen)}." if chosen else "In runs, each model uses its own.")

    def _use(self, one_factor: bool) -> None:
        if not (outcome := self.outcome):
            return
        factor, choice = outcome.document.figures["factor"] if one_factor else None, self.marginals.currentData()
        try:
            changes = adopted(self.session.project.options, choice, factor)
        except InputError as error:
            self.notice.say(f"{error} Correct that on the Simulation tab first.", "bad")
            return
        self.session.set_options(changes)
        added = f" None of the run's models had marginals, so {ADDED_MODEL} now leads them." * (
            "model.model" in changes
        )
        self.session.message.emit(f"Runs now use {choice_words(choice)} for {factor or 'all factors'}.{added}")
