"""Why a model trails the recommended one, from what it forecast and what came."""

import numpy as np

from engine.backtest.league import Entry, League
from engine.backtest.record import Record
from engine.backtest.verdict import Verdict
from engine.documents.document import Text
from engine.risk.presets import PRESETS

MOST_EXPLAINED = 4
FEWEST_IN_A_TAIL = 5  # Expected exceptions, below which a sample's own quantile says too little.
MARKED = 1.15  # A ratio worth a sentence.


def why_they_trail(league: League) -> list[Text]:
    """Those that are ruled out come first."""
    best = league.recommended
    others = sorted((e for e in league.ranked if e is not best), key=lambda entry: not entry.verdict.miscalibrated)
    return [
        Text(f"{entry.model} ({PRESETS[entry.model].summary}). {_why(entry, best)}")
        for entry in others[:MOST_EXPLAINED]
    ]


def _why(entry: Entry, best: Entry) -> str:
    record, leader = entry.judged.record, best.judged.record
    if entry.verdict is Verdict.TOO_LOW and record.days * record.share >= FEWEST_IN_A_TAIL and (record.var > 0).all():
        needed = float(np.quantile(-record.pnl / record.var, record.confidence))
        return " ".join(filter(None, [f"Its VaR needed to be {needed - 1:.0%} higher.", _cause(record, leader)]))
    own, others = (float(np.maximum(r.excess, 0).sum()) for r in (record, leader))
    parts = []
    if leader.var.mean() > 0:
        ratio = float(record.var.mean() / leader.var.mean())
        size = f"{abs(ratio - 1):.0%} {'above' if ratio > 1 else 'below'}" if abs(ratio - 1) >= 0.005 else "about"
        parts.append(f"On average its VaR was {size} that of {best.model}.")
    if others > 0:
        parts.append(f"Its losses beyond VaR came to {own / others:,.2f} times as much.")
    if entry.verdict is Verdict.SLOW:
        parts.append("Its exceptions came in runs.")
    return " ".join(parts) or "Its quantile loss is no lower."


def _cause(record: Record, leader: Record) -> str:
    """Tells too little volatility from the wrong shape, by the P&L in the model's own standard deviations."""
    if (deviations := _deviations(record)) is None:
        return ""
    z, allowed = record.pnl / deviations, float(np.mean(record.var / deviations))
    loss, gain = -float(np.quantile(z, record.share)), float(np.quantile(z, record.confidence))
    width, rarity = float(z.std()), f"1 day in {1 / record.share:,.0f}"
    narrow = width > MARKED
    told = [f"The P&L varied {width - 1:.0%} more than it forecast."] * narrow
    if loss > MARKED * allowed * (width if narrow else 1):
        shape = "this book's losses outrun its gains" if loss > MARKED * gain else "this book's tails are fatter"
        rival = _deviations(leader)
        also = "" if rival is None else f", and {leader.model} {np.mean(leader.var / rival):.1f}"
        told.append(
            f"{'Also,' if narrow else 'Its volatility was about right, but'} {shape}: on {rarity} it lost {loss:.1f} "
            f"standard deviations, and on another gained {gain:.1f}. "
            f"The model allowed for a loss of {allowed:.1f}{also}."
        )
    return " ".join(told)


def _deviations(record: Record) -> np.ndarray | None:
    forecast = record.distributions
    return forecast.deviations if forecast is not None and (forecast.deviations > 0).all() else None
