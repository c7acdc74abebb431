"""Every marginal over one series, ranked on days that it was not fitted to, with a recommendation."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from engine.analyses.fitting.charts import ZOOMS, histogram, qq_plot
from engine.analyses.fitting.columns import P_VALUE_HELP
from engine.analyses.fitting.request import Conventions, Fitting, Tuning, VolatilityParts
from engine.analyses.fitting.series_choice import Shown
from engine.analyses.method import Study
from engine.core.findings import about
from engine.core.job import Job
from engine.core.settings import Options, SettingGroup, setting
from engine.core.wording import choice_words, listed
from engine.documents.document import Block, Column, Document, Section, SideBySide, Table, Text
from engine.models.diagnostics.hold_out import Halves, Splitting
from engine.models.diagnostics.ranking import Candidate, losses_of_each, rank_candidates, relative_losses
from engine.models.diagnostics.sampling import Sampling, Series
from engine.models.marginals.base import Marginal
from engine.models.marginals.fitting import fit_sample, marginal_findings
from engine.models.marginals.registry import MARGINALS
from engine.risk.desk import Desk

MOST_SERIES = 24
NAME = Column("Marginal", "text", "The marginal, and in brackets its estimator if that is not the usual one.")
LOSS = Column(
    "Loss against normal",
    "percent",
    "The quantile loss on the later days at 0.5%, 1%, 2.5% and 5% in both tails, over the normal's. Lower is better.",
    2,
)


@dataclass(frozen=True)
class Zoom(SettingGroup):
    scope: ClassVar[str] = "fit"

    zoom: str = setting("all", "The part of the distribution that the charts show.", choices=ZOOMS)


def _document(desk: Desk, options: Options, job: Job) -> Document:
    fitting, splitting = Fitting.read(options, VolatilityParts, Tuning), Splitting.read(options)
    samples = fitting.samples(desk.market, job.part(0, 0.2))
    series, findings = Shown.read(options).among(desk.market, samples.moving)
    (halves,), _ = splitting.halves([series])
    ranked = rank_candidates(halves, fitting.model, partial(job.progress, 0.2, "Fitting tails"))
    whole = {
        c.name: fit_sample(series.values, replace(fitting.model, marginal=c.marginal, estimator=c.estimator))
        for c in ranked
    }
    usable, left_out = splitting.halves(samples.moving)
    spread = usable[:: -(-len(usable) // MOST_SERIES)]
    everywhere = job.cache.get(
        "rankings", (samples, fitting, splitting), partial(losses_of_each, spread, fitting.model, job.part(0.3, 1))
    )
    best, overall = _overall(everywhere, len(usable))
    summary = [
        *_advice(halves, ranked),
        _charts(series, whole, Zoom.read(options).zoom),
        _ranking(series, ranked, whole),
    ]
    figures = {
        "factor": series.name,
        "split": halves.split.isoformat(),
        "ranking": [{"marginal": name, "loss": loss} for name, loss in relative_losses(ranked).items()],
        "recommended": ranked[0].name,
        "recommended_for_all": best,
    }
    sections = [Section("Summary", summary)]
    if len(spread) > 1:
        advice = Text(f"If one marginal must serve them all, {overall.rows[0][0]} does best on average.")
        sections.append(Section("All series", [advice, overall]))
    titles = [choice_words(c.name) for c in ranked]
    findings += marginal_findings(titles * 2, [*(c.fitted for c in ranked), *whole.values()])
    return Document(
        "Best marginal",
        sections,
        (*findings, *left_out, *about(samples.findings, [series.name])),
        [fitting.facts(marginal=False)],
        figures,
    )


def _advice(halves: Halves, ranked: Sequence[Candidate]) -> list[Text]:
    best = ranked[0]
    close = [choice_words(candidate.name) for candidate in ranked[1:] if not candidate.clearly_behind(best)]
    if best.name == "normal":
        headline, lead = f"For {halves.name}, no fat-tailed marginal beats the normal.", ""
    else:
        gain = -relative_losses(ranked)[best.name]
        headline = f"For {halves.name}, use {choice_words(best.name)}."
        luck = "though that could be luck" if "normal" in close else "which is more than luck"
        lead = f" Its loss in the tails is {gain:.1%} below the normal's, {luck}."
    others = [name for name in close if name != "normal"]
    rivals = f" The data cannot tell it from {listed(others, 4)}." if others else ""
    days = (
        f"Each was fitted on {len(halves.earlier):,} days up to {halves.split} and tested on the {len(halves.later):,}"
    )
    return [Text(headline, "headline"), Text(f"{days} after.{lead}{rivals}")]


def _charts(series: Series, whole: Mapping[str, Marginal], zoom: str) -> Block:
    """Each marginal under its best estimator, and the normal on top, where nothing can hide it."""
    best = {marginal.name: name for name, marginal in reversed(list(whole.items()))}
    shown = {choice_words(best[family]): whole[best[family]] for family in reversed(MARGINALS) if family in best}
    z = series.values
    return SideBySide([histogram(series.name, z, shown, zoom, log=zoom != "all"), qq_plot(series.name, z, shown, zoom)])


def _ranking(series: Series, ranked: Sequence[Candidate], whole: Mapping[str, Marginal]) -> Table:
    columns = [
        NAME,
        LOSS,
        Column("Against the best", "text", "Behind means by over two standard errors of the daily difference in loss."),
        Column("Below its 1%", "percent", "The share of later days below its 1% quantile. It should be 1%.", 2),
        Column("Above its 99%", "percent", "The share of later days above its 99% quantile. It should be 1%.", 2),
        Column("Hold-out p", "percent", f"Of the chi-square test on the later days. {P_VALUE_HELP}", 1),
        Column("χ², all days", "number", "The chi-square test of fit, fitted and tested on all days.", 1),
        Column("p, all days", "percent", f"{P_VALUE_HELP} Blank where the marginal follows the sample itself.", 1),
    ]
    losses, rows = relative_losses(ranked), []
    for c in ranked:
        standing = "best" if c is ranked[0] else "behind" if c.clearly_behind(ranked[0]) else "close"
        test = c.in_sample(series.values, whole[c.name])
        in_sample = (test.statistic, test.p_value) if test else (None, None)
        rows.append((choice_words(c.name), losses[c.name], standing, *c.beyond, c.test.p_value, *in_sample))
    note = (
        "The charts show each marginal's best estimator, fitted on all days. "
        f"A run can use the best (--factor-marginal {series.name}={ranked[0].name})."
    )
    return Table(f"{series.name}: ranking by hold-out fit", columns, rows, note, "ranking")


def _overall(everywhere: Sequence[Mapping[str, float]], count: int) -> tuple[str, Table]:
    wins = Counter(next(iter(losses)) for losses in everywhere)
    means = {name: float(np.mean([losses[name] for losses in everywhere])) for name in everywhere[0]}
    rows = [(choice_words(name), means[name], wins[name]) for name in sorted(means, key=means.__getitem__)]
    columns = [NAME, LOSS, Column("Series on which it is best", "integer")]
    note = f"On {len(everywhere)} of the {count} series, evenly spread." if len(everywhere) < count else ""
    return min(means, key=means.__getitem__), Table("Ranking on average", columns, rows, note, "overall")


BEST_MARGINAL = Study(
    "best-marginal",
    "Best marginal",
    "Which shape forecasts the tails of a series best, on days that it was not fitted to?",
    (Shown, Zoom, Splitting, Sampling, VolatilityParts, Tuning, Conventions),
    ("market",),
    _document,
)
