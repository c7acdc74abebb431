"""What today's methods make of a run that an earlier edition recorded, and which corrections are the cause."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.core.cache import Cache
from engine.core.codec import plain
from engine.core.corrections import EDITION, Correction, as_in_edition
from engine.core.errors import InputError
from engine.core.fits import replaying
from engine.core.job import Job
from engine.project.differences import Pair, pairs
from engine.project.project import RecordedRun
from engine.project.runs import recompute

# The figures that a reader asks about first.
HEADLINES = ("var", "pnl", "exceptions", "used", "desk_passes", "zone", "capital", "value", "es")


@dataclass(frozen=True)
class Corrected:
    corrections: tuple[Correction, ...]
    changes: tuple[Pair, ...] = ()  # Recorded and corrected figures, those of the headline first.
    refusal: str = ""  # Why today's methods give no figure at all.


def corrected(
    run: RecordedRun, withheld: Collection[Correction], excused: Sequence[Pair], job: Job
) -> Corrected | None:
    """For a run that has been confirmed without the `withheld` corrections. None if they leave its figures alone."""
    if not withheld:
        return None
    here = {pair.place: pair.recomputed for pair in excused}
    today = _under(run, EDITION, (), here, job.step(0, 2))
    if not (today.changes or today.refusal):
        return None
    causes = list(withheld)
    if len(causes) > 1:
        steps = (job.step(1, 2).step(index, len(causes)) for index in range(len(causes)))
        alone = [_under(run, run.edition, [cause], here, step) for cause, step in zip(causes, steps, strict=True)]
        # Some may tell only together.
        causes = [cause for cause, own in zip(causes, alone, strict=True) if own.changes or own.refusal] or causes
    return replace(today, corrections=tuple(causes))


def _under(
    run: RecordedRun, edition: int, granted: Collection[Correction], here: dict[str, Any], job: Job
) -> Corrected:
    """`here` are the figures that this processor alone changes, which no correction is to be blamed for."""
    try:
        with as_in_edition(edition, granted), replaying(run.fits):
            figures = plain(recompute(run, replace(job, cache=Cache())).figures)
    except InputError as error:
        return Corrected((), refusal=str(error))
    differing = (pair for pair in pairs(dict(run.figures), figures) if not pair.agrees)
    changes = (pair for pair in differing if not replace(pair, recorded=here.get(pair.place, pair.recorded)).agrees)
    return Corrected((), tuple(sorted(changes, key=headline_first)))


def headline_first(pair: Pair) -> tuple[bool, int]:
    key = pair.place.rpartition(".")[2]
    detail = pair.place.count("[") > 1
    return detail, HEADLINES.index(key) if key in HEADLINES else len(HEADLINES)
