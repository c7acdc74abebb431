"""Builds the positions that follow a proxy, and shows them in their own names' terms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Integers
from engine.portfolio.book import Sleeve
from engine.portfolio.instruments.base import Built, Family, column
from engine.portfolio.instruments.proxied import Proxied
from engine.portfolio.instruments.snapshot import Snapshot
from engine.portfolio.position import Position
from engine.portfolio.proxying import Follower


def build_following(
    family: Family, positions: Sequence[Position], followers: Sequence[Follower], inputs: Integers, snapshot: Snapshot
) -> Built:
    """The instrument is built as usual, on a last day that has each name beside the real series."""
    level, beta = column(each.level for each in followers), column(each.beta for each in followers)
    specific = column(np.nan if each.specific is None else each.specific for each in followers)
    history, names = snapshot.history, [each.name for each in followers]
    if len(inputs) > 1:
        snapshot.volatility_scales(inputs[1])  # Their units are told from their whole history.
    today = replace(
        history,
        names=(*history.names, *names),
        kinds=np.r_[history.kinds, ["log"] * len(names)],
        dates=history.dates[-1:],
        levels=np.r_[history.levels[-1], level[:, 0]][None],
        changes=np.empty((0, len(history.names) + len(names))),
    )
    volatilities = snapshot.yearly_volatilities[-1]
    own = np.hypot(beta[:, 0] * volatilities[inputs[0]], np.nan_to_num(specific[:, 0]))
    beside = replace(snapshot, history=today)
    beside.__dict__["yearly_volatilities"] = np.r_[volatilities, own][None]
    named = [position._replace(factor=name) for position, name in zip(positions, names, strict=True)]
    built = family.build(named, np.vstack([len(history.names) + np.arange(len(names)), inputs[1:]]), beside)
    keys = np.array([name.upper() for name in names])
    return replace(built, pricer=Proxied(built.pricer, keys, level, snapshot.levels(inputs[0]), beta, specific))


def in_own_terms(sleeve: Sleeve) -> Sleeve:
    """For today's Greeks alone: `levels` and `pricer` are the names' own, though `inputs` are still the proxies."""
    if not isinstance(sleeve.pricer, Proxied):
        return sleeve
    own = replace(sleeve, pricer=sleeve.pricer.inner).priced_at(sleeve.prices)
    own.__dict__["levels"] = sleeve.pricer.own_levels(sleeve.levels)
    return own
