"""The kind of change by which each factor of a history moves."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.settings import SETTING_UNUSED
from engine.core.wording import listed
from engine.market.market import Market
from engine.market.meaning import usual_kind
from engine.market.zeros import zero_findings

ABSOLUTE_CHANGES = Code("absolute-changes", "note", "A series moves by absolute changes, not proportional ones.")
INDEX_OF_CHANGES = Code("index-of-changes", "note", "A series was imported as changes, so its level is an index.")


def kinds_of(
    market: Market, columns: Sequence[int], levels: Floats, choice: str | None, required: Mapping[str, str]
) -> tuple[np.ndarray, list[Finding]]:
    kinds = []
    reasons = defaultdict(list)
    for column, series in zip(columns, levels.T, strict=True):
        info = market.series[column]
        kind = required.get(info.name) or choice or info.changes
        if kind is None:
            kind, reason = usual_kind(info, series)
            reasons[reason].append(info.name)
        elif kind != "absolute" and np.nanmin(series) <= 0:
            cure = "Correct the value" + ("" if info.name in required else ", or use absolute changes (--changes)")
            raise InputError(
                f"{info.name} falls to {np.nanmin(series):g}, so it cannot have {kind} changes. {cure}.",
                option="valuation.changes",
            )
        kinds.append(kind)
    findings = [
        ABSOLUTE_CHANGES(f"{listed(names)}: absolute changes are used, as {why}.", names)
        for why, names in reasons.items()
        if why
    ]
    if held := [name for name, kind in required.items() if choice and kind != choice]:
        findings.append(
            SETTING_UNUSED(
                f"{listed(held)}: pricing settles the kind of change, so {choice} changes are not used.", held
            )
        )
    if built := [market.names[column] for column in columns if market.series[column].content != "levels"]:
        findings.append(
            INDEX_OF_CHANGES(
                f"{listed(built)}: imported as changes, so the level is an index from 100. Give such positions a "
                "value, not a quantity.",
                built,
            )
        )
    return np.array(kinds), [*findings, *zero_findings(market, columns)]
