"""The rolling traffic light, why it last turned, and the supervisors' figures."""

from collections import Counter
from datetime import date

import numpy as np

from engine.analyses.backtest.review import TONES, Review, day_axis, day_column, named, who
from engine.analyses.backtest.summary import MOST_LINES, pnl_chart
from engine.analyses.columns import WHO
from engine.backtest.basel import AVERAGED_DAYS, YEAR, Attribution, RollingYear, year_of_exceptions
from engine.backtest.record import Record
from engine.core.arrays import Integers
from engine.core.wording import counted, listed
from engine.documents.document import (
    Axis,
    Block,
    Cell,
    Chart,
    Column,
    Curve,
    Fact,
    Facts,
    Marker,
    SideBySide,
    Table,
    Text,
)
from engine.market.numbered import day_name, day_shown, days_shown

TURNS_KEY = "turns"
SHOWN_TURNS = 10
MONTH = 21
NARROW = 0.10  # Of the VaR.


def light_blocks(review: Review) -> list[Block]:
    if review.horizon > 1 or review.records[0].days < YEAR:
        return [Text(f"The supervisors' figures need {YEAR} days of one-day forecasts.", "note")]
    if (first := review.lit) is None:
        return [Text("The traffic light needs a VaR at 99%.", "note"), _basel(review)]
    year = RollingYear.of(first)
    rises = year.rises
    charts = [
        _rolling_chart(review, first, year),
        *([pnl_chart(review.records[review.records.index(first) :], review.base, YEAR)] if first.days > YEAR else []),
    ]
    if not len(rises):
        return [
            Text(f"For {named(first)}, the light was never anything but green."),
            SideBySide(charts),
            _basel(review),
        ]
    latest = int(rises[-1])
    story = (
        f"For {named(first)}, the light last turned {year.zone(latest)} on {day_name(first.dates[latest])}, with "
        f"{counted(int(year.counts[latest]), 'exception')} in {YEAR} days. {why(review, first, latest)}"
    )
    return [Text(story), SideBySide(charts), _turns(review, first, year, rises), _basel(review)]


def latest_rise(review: Review) -> tuple[date, str] | None:
    """When the first model's light last turned for the worse, and to which zone."""
    if (first := review.lit) is None or not len((year := RollingYear.of(first)).rises):
        return None
    return first.dates[year.rises[-1]].item(), year.zone(int(year.rises[-1]))


def why(review: Review, record: Record, day: int) -> str:
    """What the exceptions of the year up to `day` have in common."""
    kind, days = year_of_exceptions(record, day)
    sentences = []
    if review.causes:
        blamed = Counter(review.causes[kind.dates[d].item()].factors[0].name for d in days).most_common()
        leaders = [f"{name} in {count}" for name, count in blamed[:3]]
        leaders += [f"others in {sum(count for _, count in blamed[3:])}"] if blamed[3:] else []
        sentences.append(f"Of the {len(days)}, the main factor was {listed(leaders)}.")
    bunch = int((np.searchsorted(days, days + MONTH) - np.arange(len(days))).max())
    if bunch >= max(3, len(days) / 2):
        sentences.append(f"One month had {bunch} of them.")
    else:
        sentences.append(f"No month had more than {bunch}.")
    if missing := int((~kind.complete[days]).sum()):
        sentences.append(f"A missing figure accounts for {missing}.")
    measured = days[kind.complete[days] & (kind.var[days] > 0)]
    if len(measured):
        ratios = -kind.pnl[measured] / kind.var[measured]
        narrow = int((ratios < 1 + NARROW).sum())
        near = f", and {narrow} exceeded VaR by under {NARROW:.0%}" if narrow else ""
        sentences.append(f"The worst loss was {ratios.max():,.1f} times its VaR{near}.")
    return " ".join(sentences)


def _rolling_chart(review: Review, first: Record, year: RollingYear) -> Chart:
    alike = [record for record in review.records if record.confidence == first.confidence][:MOST_LINES]
    curves = [
        Curve(r.model, days_shown(r.dates), RollingYear.of(r).counts.astype(float), "line", r.model) for r in alike
    ]
    markers = [
        Marker(f"{name.capitalize()} from {start}", start, False, TONES[name])
        for name, start in zip(("amber", "red"), year.starts, strict=True)
    ]
    top = 1.15 * max(year.starts[1], *(float(curve.y.max()) for curve in curves))
    axes = day_axis(first), Axis("Exceptions", "integer", limits=(0, top))
    return Chart(f"Exceptions in the {YEAR} days to each day", *axes, curves, markers, key="rolling-zone")


def _turns(review: Review, record: Record, year: RollingYear, rises: Integers) -> Table:
    green = np.flatnonzero(year.levels == 0)
    rows: list[list[Cell]] = []
    for day in rises[::-1][:SHOWN_TURNS].tolist():
        again = green[green > day]
        recovery = day_shown(record.dates[again[0]]) if len(again) else None
        rows.append([day_shown(record.dates[day]), year.zone(day), recovery, why(review, record, day)])
    columns = [day_column(record), Column("Turned", "text"), day_column(record, "Green again"), Column("Why", "text")]
    note = f"The latest {SHOWN_TURNS} of {len(rises)}." if len(rises) > SHOWN_TURNS else ""
    return Table("When the light turned, and why", columns, rows, note, TURNS_KEY)


def _basel(review: Review) -> Table:
    columns = [
        *WHO,
        Column("Exceptions", "integer", "With both actual and hypothetical P&L, the larger count."),
        Column("Zone", "text"),
        Column("1996 multiplier", "number", "Three, plus the addition for the number of exceptions at 99%.", 2),
        review.money(
            "Capital",
            f"The larger of the latest VaR and the multiplier times the average of {AVERAGED_DAYS} days, times √10.",
        ),
        Column("FRTB multiplier", "number", "It applies to the bank's ES charge, which is not computed here.", 2),
        Column("FRTB desk test", "text", "A desk fails with more than 12 exceptions at 99%, or 30 at 97.5%."),
    ]
    rows: list[list[Cell]] = []
    for record in review.records:
        if s := review.standing(record):
            desk = s.desk_limit and f"{'passes' if s.desk_passes else 'fails'} (limit {s.desk_limit})"
            if s.desk_limit and not s.desk_passes and s.exceptions <= s.desk_limit:
                desk = "fails at the other level"
            rows.append([*who(record), s.exceptions, s.zone, s.multiplier_1996, s.capital, s.multiplier_frtb, desk])
    note = "Capital is the VaR charge alone: no stressed VaR, specific risk or supervisor's add-on."
    if not {0.99, 0.975} <= {record.confidence for record in (*review.records, *review.unasked)}:
        note += " The desk test is complete only with both 99% and 97.5% as confidence levels."
    return Table(f"Supervisors' figures for the latest {YEAR} days", columns, rows, note, "basel")


def attribution_blocks(found: Attribution) -> list[Block]:
    meaning = {
        "green": "follows the desk's hypothetical P&L closely",
        "amber": "strays from the desk's hypothetical P&L",
        "red": "does not explain the desk's hypothetical P&L",
    }
    facts = [
        Fact("Days", found.days, "integer"),
        Fact("Spearman correlation", found.spearman, "number", "Green above 0.80; red below 0.70."),
        Fact("Kolmogorov–Smirnov distance", found.kolmogorov_smirnov, "number", "Green below 0.09; red above 0.12."),
    ]
    words = f"P&L attribution is {found.zone}: the risk model's P&L {meaning[found.zone]}."
    return [Text(words, TONES[found.zone]), Facts("P&L attribution", facts)]
