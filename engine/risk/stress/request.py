"""What a stress test is asked to do."""

from dataclasses import dataclass
from typing import ClassVar

from engine.core.settings import Options, SettingGroup, as_typed, setting
from engine.portfolio.valuation import Valuation
from engine.risk.stress.library import Kept, Library, parse_edit
from engine.risk.stress.links import Links
from engine.risk.stress.shocks import parse_replay, parse_scenario, parse_shock

ALONE = "stress.alone"  # Set for one run, when a command names its scenarios, and never stored.
OTHERS = {
    "still": "Factors that are not shocked do not move",
    "follow": "They move as much as is expected, given the shocked ones",
}


@dataclass(frozen=True)
class Stress(SettingGroup):
    scope: ClassVar[str] = "stress"

    shock: tuple[str, ...] = setting(
        (),
        "An instant move in a series, a curve, a class or option volatilities: EURUSD=-10%, UST=+25bp, equity=-20%, "
        "volatility=+5pt. Together they make one scenario.",
        parse=as_typed(parse_shock),
        repeat=True,
    )
    scenario: tuple[str, ...] = setting(
        (),
        "A named set of shocks: 'Dollar slump: EURUSD=+10%; EURJPY=-5%'.",
        parse=as_typed(parse_scenario),
        repeat=True,
    )
    replay: tuple[str, ...] = setting(
        (),
        "The moves between two closes, as 2008-09-12:2008-10-10; a crisis, such as lehman; crises, for all that the "
        "data covers; or worst, for this book's worst periods.",
        parse=as_typed(parse_replay),
        repeat=True,
    )
    library: tuple[str, ...] = setting(
        (),
        "Changes the project's library of scenarios: 'Dollar slump: EURUSD=+10%', 'Autumn: 2008-09-12:2008-10-10', "
        "'remove brexit', 'rename lehman=Autumn 2008', or a crisis's name to put it back.",
        parse=as_typed(parse_edit),
        repeat=True,
        blank="the crises and this book's worst periods",
    )
    others: str = setting(
        "still", "What the factors that a scenario does not name do.", label="Other factors", choices=OTHERS
    )
    worst_days: tuple[int, ...] = setting(
        (1, 10), "The lengths of the worst periods, in trading days.", label="Worst periods (days)", low=1, high=2500
    )
    worst_count: int = setting(3, "How many worst periods of each length to list.", low=1, high=50, expert=True)
    detail: str | None = setting(
        None,
        "The scenario to open down to factors and positions, in place of the shocks or the worst.",
        blank="automatic",
        expert=True,
    )


@dataclass(frozen=True)
class StressRequest:
    valuation: Valuation
    stress: Stress
    links: Links
    library: tuple[Kept, ...] | None = None  # None: just the scenarios that are named, or else the standard ones.

    @property
    def names_scenarios(self) -> bool:
        return bool(self.stress.shock or self.stress.scenario or self.stress.replay)

    @property
    def leaves_out_library(self) -> bool:
        return self.library is None and self.names_scenarios

    @classmethod
    def read(cls, options: Options) -> "StressRequest":
        stress = Stress.read(options)
        library = None if options.get(ALONE) else Library().edited(stress.library).scenarios
        return cls(Valuation.read(options), stress, Links.read(options), library)
