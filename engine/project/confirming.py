"""Holds what a run or a closed day recorded against what its inputs give on this processor."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

from engine.core.codec import plain
from engine.core.corrections import EDITION
from engine.core.errors import InputError
from engine.core.findings import Finding
from engine.core.fits import SPREADS, Fits, replaying
from engine.core.job import Job
from engine.core.version import VERSION
from engine.project.differences import Pair, pairs
from engine.project.first_figures import in_every_release

# A fit that fails one time in ten takes many trials to be seen failing, so a run with few fits gets more of them.
TRIALS, FITS_TO_TRY, ENOUGH_TRIALS = (12, 60), 1500, 4
UNSTEADY_GAP = 0.05  # A fit that ends elsewhere has been seen to move figures by half as much.
WIDEST_MARGIN = 1e-3  # Of a figure, beyond the spread that the trials show.
ROUNDING = 1e-11  # Of the largest amount, or figure of its name: a hedge leaves small differences of large sums.
AMOUNTS = ("value", "pnl", "var", "es", "var_interval", "var_by_square_root", "used", "amount", "loss", "excess")


@dataclass(frozen=True)
class Stated:
    figures: Mapping[str, Any]
    findings: Sequence[Finding]


@dataclass(frozen=True)
class Recorded(Stated):
    fits: Fits
    edition: int
    release: str | None

    @property
    def is_ours(self) -> bool:
        """Another release may lack a figure or a check of this one, and may word its findings otherwise."""
        return (self.edition, self.release) == (EDITION, VERSION)


@dataclass(frozen=True)
class Confirmation:
    compared: int = 0
    largest_gap: float = 0.0
    differing: tuple[Pair, ...] = ()
    excused: tuple[Pair, ...] = ()  # They rest on fits that were not stored, and differ as rounding makes them.
    unsteady: bool = False  # All those that differ rest on such fits too.
    same_draws: bool | None = None  # None where no random numbers were compared.
    fits: int = 0  # Stored ones that were confirmed.
    findings_compared: bool = False
    new_findings: tuple[Finding, ...] = ()  # Serious ones that another release did not record.
    failure: str = ""

    @property
    def matches(self) -> bool:
        return self.compared > 0 and not self.differing and not self.failure

    @property
    def difference(self) -> Pair | None:
        """The first, apart from a fingerprint where anything else differs too."""
        return min(self.differing, key=lambda pair: pair.key == "fingerprint", default=None)


def confirm(
    recorded: Recorded, recompute: Callable[[Job], Stated], job: Job, close: Callable[[Pair], bool] = lambda _: False
) -> Confirmation:
    """`recompute` keeps no fit from one call to the next. `close` admits figures that are stored rounded."""
    try:
        with replaying(recorded.fits) as made:
            own = recompute(job)
    except InputError as error:
        return Confirmation(failure=str(error))
    except (ArithmeticError, LookupError, ValueError, TypeError, MemoryError) as fault:
        # A file can hold what no reader or form would have let through.
        return Confirmation(failure=f"What it records cannot be computed ({type(fault).__name__}: {fault}).")
    if not recorded.figures:
        return Confirmation(failure="It has no recorded figures to compare.")
    compared = _compared(recorded, own)
    sizes = _sizes(compared)
    differing = [
        pair for pair in compared if not (pair.agrees or pair.within(ROUNDING * sizes[pair.key]) or close(pair))
    ]
    unexplained, unsteady = differing, False
    refuted = sorted({fit.kind for fit in made if fit.standing == "refuted"})
    if differing and not refuted and any(fit.standing == "unknown" for fit in made):
        unexplained, unsteady = _beyond_rounding(differing, recorded, recompute, len(made), job.part(1, 1))
    draws = [pair.agrees for pair in compared if pair.key == "fingerprint" and pair.of_kind(str)]
    serious = {finding.code for finding in recorded.findings if finding.severity == "serious"}
    left = {pair.place for pair in unexplained}
    return Confirmation(
        len(compared),
        max((pair.gap for pair in (*(each for each in compared if each.agrees), *differing)), default=0.0),
        tuple(unexplained),
        tuple(pair for pair in differing if pair.place not in left),
        unsteady,
        all(draws) if draws else None,
        sum(fit.standing == "confirmed" for fit in made),
        recorded.is_ours,
        () if recorded.is_ours else tuple(f for f in own.findings if f.stands and f.code not in serious),
        f"A stored fit ({', '.join(refuted)}) is not the best fit to its data." if refuted else "",
    )


def _compared(recorded: Recorded, own: Stated) -> list[Pair]:
    def expected(place: str) -> bool:
        return recorded.is_ours or in_every_release(place)

    compared = list(pairs(dict(recorded.figures), dict(own.figures), expected=expected))
    if recorded.is_ours:
        # It may hold more, about how it was ordered or what its files replaced, which nothing stored can confirm.
        stated, found = _by_name(recorded.findings), _by_name(own.findings)
        compared += pairs({name: stated[name] for name in found if name in stated}, found, "findings", expected)
    return compared


def _by_name(findings: Sequence[Finding]) -> dict[str, Any]:
    """Not by their places, since rounding settles the order of those that are equally grave."""
    seen: Counter[str] = Counter()
    named = {}
    for finding in sorted(findings, key=lambda finding: finding.message):
        name = finding.code + "".join(f"({subject})" for subject in sorted(finding.subjects)[:1])
        seen[name] += 1
        named[f"{name}[{seen[name] - 1}]" if seen[name] > 1 else name] = plain(finding)
    return named


def _sizes(compared: Sequence[Pair]) -> dict[str, float]:
    sizes: dict[str, float] = defaultdict(float)
    for pair in compared:
        if type(pair.recomputed) is float:
            sizes[pair.key] = max(sizes[pair.key], abs(pair.recomputed))
    sizes.update(dict.fromkeys(AMOUNTS, max(sizes[key] for key in AMOUNTS)))
    return sizes


def _beyond_rounding(
    differing: list[Pair], recorded: Recorded, recompute: Callable[[Job], Stated], fits: int, job: Job
) -> tuple[list[Pair], bool]:
    """Fits that were not stored are made again with other rounding, to see how far that moves each figure.

    Gives those that differ by more, and whether a fit that no trial came upon could explain them.
    """
    seen = {pair.place: [pair.recomputed] for pair in differing}
    for shake in range(1, 1 + min(max(FITS_TO_TRY // fits, TRIALS[0]), TRIALS[1])):
        try:
            with replaying(recorded.fits, shake):
                trial = {pair.place: pair.recomputed for pair in _compared(recorded, recompute(job))}
        except InputError:
            continue
        for pair in differing:
            if pair.place in trial or pair.is_of_shape:
                seen[pair.place].append(trial.get(pair.place, pair.recorded))
        differing = [pair for pair in differing if not _among(pair, seen[pair.place])]
        steady = any(pair.of_kind(float) and not _spread(seen[pair.place]) for pair in differing)
        if not differing or (steady and shake >= ENOUGH_TRIALS):
            break
    numbers = [pair for pair in differing if pair.of_kind(float)]
    moved = bool(numbers) and all(_spread(seen[pair.place]) for pair in numbers)
    return differing, moved and median(pair.gap for pair in numbers) <= UNSTEADY_GAP


def _spread(values: Sequence[Any]) -> float:
    numbers = [value for value in values if type(value) in (int, float)]
    return max(numbers, default=0) - min(numbers, default=0)


def _among(pair: Pair, values: Sequence[Any]) -> bool:
    others = [replace(pair, recomputed=value) for value in values]
    if any(other.agrees for other in others):
        return True
    if type(pair.recorded) not in (int, float):
        return False
    spread = _spread(values)
    margin = min(SPREADS * spread, spread + WIDEST_MARGIN * abs(pair.recorded))
    return any(other.within(margin) for other in others)
