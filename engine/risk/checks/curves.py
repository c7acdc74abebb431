"""Are the series of each curve yields, and all in one unit?"""

from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Floats
from engine.core.findings import Code, Cure, Finding
from engine.market.curves import curves
from engine.market.history import ENOUGH_CHANGES, FEWEST_CHANGES
from engine.market.meaning import DECIMAL_OF, meaning_of
from engine.risk.checks.case import Case, Check

UNIT_RATIO = 30.0  # Between two tenors' daily moves. A pinned short end gives up to ten, and a unit a hundred.
LONGEST_BILL = 0.25  # Years. Shorter rates can stand still for a year.

CURVE_ODD = Code("curve-odd", "serious", "A curve's tenors are in different units, or are not yields.", doubt=1.0)


def odd_curves(case: Case) -> Iterator[Finding]:
    history, market = case.book.history, case.desk.market
    if history.today < FEWEST_CHANGES or "absolute" not in history.kinds:
        return
    for curve, tenors in curves(market).items():
        held = [(years, name) for years, name in tenors if name in history.names and years > LONGEST_BILL]
        meanings = [meaning_of(market, name) for _, name in held]
        if len(held) < 2 or any(each.asset_class != "rate" or each.unit not in DECIMAL_OF for each in meanings):
            continue
        names = [name for _, name in held]
        levels = history.levels[-ENOUGH_CHANGES - 1 :, [history.names.index(name) for name in names]]
        moves = np.abs(np.diff(levels, axis=0)).mean(axis=0) * [each.to_decimal for each in meanings]
        if not moves.all():
            continue
        if _like_discount_factors(np.array([years for years, _ in held]), levels, moves):
            yield CURVE_ODD(
                f"The curve {curve} falls from about 1 as discount factors do, and is taken for yields. Import its "
                "par yields.",
                names,
            )
        else:
            ratios = moves / np.sort(moves)[len(moves) // 2]
            for name, ratio in zip(names, ratios.tolist(), strict=True):
                if not 1 / UNIT_RATIO < ratio < UNIT_RATIO:
                    yield _in_another_unit(curve, name, ratio, names)


def _like_discount_factors(years: Floats, levels: Floats, moves: Floats) -> bool:
    """They start near 1 and fall, and their moves grow with the term."""
    if not (levels.min() > 0 and levels.max() < 1.1 and levels[:, 0].min() > 0.9 ** years[0]):
        return False
    return bool((np.diff(levels[-1]) < 0).all() and moves[-1] > 0.4 * years[-1] / years[0] * moves[0])


def _in_another_unit(curve: str, name: str, ratio: float, names: list[str]) -> Finding:
    factor = 100.0 ** -round(np.log10(ratio) / 2)
    return CURVE_ODD(
        f"{name} moves {max(ratio, 1 / ratio):,.0f} times {'more' if ratio > 1 else 'less'} than the rest of the curve "
        f"{curve}, as if it were in another unit. Put all tenors in one.",
        [name, *names],
        remedies=[Cure(f"Multiply it by {factor:g}", f"scale:{name}={factor:g}")],
    )


CHECKS: tuple[Check, ...] = (odd_curves,)
