"""Which series, or which pair, the charts of a fit show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from engine.core.choices import note_choice
from engine.core.errors import InputError
from engine.core.findings import Finding
from engine.core.settings import SETTING_UNUSED, SettingGroup, setting
from engine.core.wording import listed
from engine.market.market import Market
from engine.models.diagnostics.correlations import Correlations
from engine.models.diagnostics.sampling import Series


@dataclass(frozen=True)
class Shown(SettingGroup):
    scope: ClassVar[str] = "fit"

    show: str | None = setting(
        None, "The series that the charts show.", label="Series", series=True, blank="the first series"
    )

    def among(self, market: Market, series: Sequence[Series]) -> tuple[Series, list[Finding]]:
        place, findings = _place(market, [one.name for one in series], self.show, 0, "fit.show")
        note_choice("fit.show", series[place].name)
        return series[place], findings


@dataclass(frozen=True)
class Pair(SettingGroup):
    scope: ClassVar[str] = "fit"

    first: str | None = setting(
        None, "One series of the pair that the charts show.", label="Series", series=True, blank="automatic"
    )
    second: str | None = setting(
        None, "The other series of that pair.", label="Against", series=True, blank="automatic"
    )

    def among(self, market: Market, found: Correlations) -> tuple[list[int], list[Finding]]:
        """What is not chosen comes from the pair that the transform changes most."""
        if len(found.names) < 2:
            raise InputError("A pair needs two series with history in common. Choose more.", option="fit.factor")
        usual = found.pairs[0].tolist()
        second, other_findings = _place(market, found.names, self.second, -1, "fit.second")
        first, findings = _place(market, found.names, self.first, usual[usual[0] == second], "fit.first")
        if second in (-1, first):
            second = next(sum(pair) - first for pair in found.pairs.tolist() if first in pair)
        note_choice("fit.first", found.names[first])
        note_choice("fit.second", found.names[second])
        return [first, second], [*findings, *other_findings]


def _place(market: Market, names: Sequence[str], wanted: str | None, usual: int, key: str) -> tuple[int, list[Finding]]:
    if wanted is None:
        return usual, []
    if (name := market.proper_name(wanted)) is None:
        raise no_such_series(wanted, names, key)
    if name in names:
        return names.index(name), []
    return usual, [SETTING_UNUSED(f"{wanted} is not among the series used here, so another is shown.")]


def no_such_series(name: str, names: Sequence[str], option: str) -> InputError:
    return InputError(f"There is no series '{name}'. Choose from {listed(names, 12)}.", option=option)
