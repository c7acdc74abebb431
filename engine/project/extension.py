"""A file that holds only recent days adds them to the history that was read from it before."""

import numpy as np

from engine.core.findings import Code
from engine.market.history import FEWEST_CHANGES
from engine.market.market import Market
from engine.project.patches import values_on

HISTORY_KEPT = Code("history-kept", "note", "A file starts later than it did, and its earlier days were kept.")


def extended(held: Market, fresh: Market, file: str) -> Market:
    """`fresh` has the last word on the days that it spans. One that starts no later than `held` replaces it."""
    if not (len(held.dates) and len(fresh.dates)) or fresh.dates[0] <= held.dates[0]:
        return fresh
    old, new = ({info.name: info for info in market.series} for market in (held, fresh))
    shared = old.keys() & new.keys()
    # A few rows cannot show what kind of series they belong to.
    telling = len(fresh.dates) > FEWEST_CHANGES
    if not shared or (
        telling and any((old[n].content, old[n].scale) != (new[n].content, new[n].scale) for n in shared)
    ):
        return fresh
    infos = old | {name: info for name, info in new.items() if telling or name not in old}
    names = tuple(infos)
    outside = (held.dates < fresh.dates[0]) | (held.dates > fresh.dates[-1])
    absent = [place for place, name in enumerate(held.names) if name not in new]
    dates = np.union1d(held.dates[outside | ~np.isnan(held.values[:, absent]).all(axis=1)], fresh.dates)
    spanned = (dates >= fresh.dates[0]) & (dates <= fresh.dates[-1])
    own = spanned[:, None] & np.array([name in new for name in names])
    values = np.where(own, values_on(fresh, dates, names), values_on(held, dates, names))
    kept = HISTORY_KEPT(f"{file} now holds only the later days. Those from {held.dates[0]} are kept as they were read.")
    kinds = {(finding.code, finding.subjects) for finding in (kept, *fresh.findings)}
    earlier = [finding for finding in held.findings if (finding.code, finding.subjects) not in kinds]
    return Market(dates, tuple(infos.values()), values, (*earlier, *fresh.findings, kept))
