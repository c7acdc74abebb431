"""What today's methods make of a run that an earlier edition recorded, and which corrections are the cause."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from engine.core.cache import Cache
from engine.core.codec import plain
from engine.core.corrections import EDITION, Correction, as_in_edition
from engine.core.errors import InputError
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


def corrected(run: RecordedRun, withheld: Collection[Correction], job: Job) -> Corrected | None:
    """For a run that has been confirmed without the `withheld` corrections. None if they leave its figures alone."""
    if not withheld:
        return None
    today = _under(run, EDITION, (), job.step(0, 2))
    if not (today.changes or today.refusal):
        return None
    causes = list(withheld)
    if len(causes) > 1:
        alone = [_under(run, run.edition, [c], job.step(1, 2).step(i, len(causes))) for i, c in enumerate(causes)]
        # Some may tell only together.
        causes = [cause for cause, own in zip(causes, alone, strict=True) if own.changes or own.refusal] or causes
    return replace(today, corrections=tuple(causes))


def _under(run: RecordedRun, edition: int, granted: Collection[Correction], job: Job) -> Corrected:
    try:
        with as_in_edition(edition, granted):
            figures = plain(recompute(run, replace(job, cache=Cache())).figures)
    except InputError as error:
        return Corrected((), refusal=str(error))
    changes = (pair for pair in pairs(dict(run.figures), figures) if not pair.agrees)
    return Corrected((), tuple(sorted(changes, key=_rank)))


def _rank(pair: Pair) -> tuple[bool, int]:
    key = pair.place.rpartition(".")[2]
    detail = pair.place.count("[") > 1
    return detail, HEADLINES.index(key) if key in HEADLINES else len(HEADLINES)
