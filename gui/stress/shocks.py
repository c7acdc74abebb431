"""The editor of the shocks that are tried beside the library."""

from engine.core.errors import InputError
from engine.market.curves import curves
from engine.market.meaning import QUOTED_AS_RATES, meaning_of, rate_meaning
from engine.risk.stress.request import Stress
from engine.risk.stress.shocks import CLASS_TITLES, UNIT_TITLES, VOLATILITY, in_words, parse_shock
from gui.session import Session
from gui.widgets.item_editor import Choice, Entry, ItemEditor, setting_of

DETAIL = setting_of(Stress, "detail").key


def curve_titles(session: Session) -> dict[str, str]:
    try:
        return {curve: f"{curve}, the whole curve" for curve in curves(session.desk().market)}
    except InputError:
        return {}


class ShockEditor(ItemEditor):
    clears = (DETAIL,)

    def __init__(self, session: Session) -> None:
        self.target, self.unit = Choice("What moves"), Choice("Unit", UNIT_TITLES)
        self.move_size = Entry("Size", "-10")
        self.taken_from = ""  # The library's scenario whose shocks these are.
        super().__init__(
            session, setting_of(Stress, "shock"), "Try a shock", [(self.target, 5), (self.move_size, 2), (self.unit, 3)]
        )
        self.target.currentIndexChanged.connect(self._suggest_unit)

    def offer(self) -> None:
        portfolio = self.session.project.inputs.portfolio
        held = zip(portfolio.cells("type"), portfolio.cells("factor"), strict=True)
        underlyings = sorted({factor for kind, factor in held if kind.lower() in ("call", "put")})
        self.target.offer(
            {name: name for name in self.session.series_names()}
            | curve_titles(self.session)
            | {name: title for name, title in CLASS_TITLES.items() if name not in self.session.series_names()}
            | {VOLATILITY: "Volatility of all options"}
            | {f"{VOLATILITY}:{name}": f"Volatility of {name} options" for name in underlyings}
        )

    def compose(self) -> str:
        size = self.move_size.value()
        try:
            shock = parse_shock(
                f"{self.target.value()}={size}{self.unit.value() if size[-1:] in '0123456789.' else ''}"
            )
        except ValueError:
            raise ValueError("give the size as a number, such as -10 for a fall; no fall reaches 100%") from None
        return str(shock)

    def load(self, item: str) -> None:
        shock = parse_shock(item)
        self.target.set_value(shock.target)
        self.move_size.set_value(f"{shock.size:.12g}")
        self.unit.set_value(shock.unit or "pt")

    def describe(self, item: str) -> str:
        return in_words(parse_shock(item))

    def _suggest_unit(self) -> None:
        target, unit = self.target.value(), "pt"
        if target in self.session.series_names():
            market = self.session.desk().market
            absolute = meaning_of(market, target).changes == "absolute"
            unit = "%" if not absolute else "bp" if rate_meaning(market, target, absolute) else "pt"
        elif target in curve_titles(self.session) or target in QUOTED_AS_RATES:
            unit = "bp"
        elif target in CLASS_TITLES:
            unit = "%"
        self.unit.set_value(unit)
