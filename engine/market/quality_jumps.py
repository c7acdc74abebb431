"""Levels that jump: spikes, splits, changes of unit, inversions, and a bad last price."""

import math
from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Floats
from engine.market.quality_checks import Levels, Suspect, runs_of

NEIGHBOURS = 25  # Days on each side that say how volatile the time was.
MAD_TO_SIGMA = 1.4826
CLOSE_PEER = 0.85  # A correlation.
SPIKE_SIGMAS = 6.0
LONE_SPIKE_SIGMAS = 3.5  # Enough, where a series that it otherwise tracks did not move with it.
WILD_SIGMAS = 15.0
SPIKE_LEFT_OVER = 0.3  # The most of a spike that may remain after it.
LONGEST_SPIKE = 5  # Days, if it is wild.
BREAK_SIGMAS = 8.0
ORDINARY_SIGMAS = 4.0  # The most that an explanation may leave of a jump.
NEWS_ON_THE_DAY = 0.06  # What a share may move on the day of its split, however calm it was before.
SMALLEST_BREAK = 0.3  # In logarithms: a 3-for-2 split on a day when the share rose.
SMALLEST_ODD_BREAK = 0.8  # By a ratio that is no split's, as in a redenomination.
SPLIT_RATIOS = np.array([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50])
TODAY_SIGMAS = 10.0
EXPLAINED_TODAY_SIGMAS = 6.0  # Enough, with swapped digits or a close peer that stood still.


def jumps(table: Levels) -> Iterator[Suspect]:
    for column in _worth_a_look(table):
        if table.counts[column] > NEIGHBOURS / 5:
            yield from _Series(table, column).suspects()


def _worth_a_look(table: Levels) -> list[int]:
    """The series with a large step that is a leap, or their last, or undone, or that lands on its reciprocal."""
    rows, columns = np.divmod(np.flatnonzero(table.large), table.values.shape[1])
    last = len(table.values) - 1
    before, peak, after = (table.filled[np.minimum(rows + offset, last), columns] for offset in range(3))
    step, level = np.abs(peak - before), np.minimum(np.abs(before), np.abs(peak))
    undone = np.abs(after - before) < (SPIKE_LEFT_OVER + step / np.maximum(level, step) / 4) * step
    # A smaller leap matters only as the start of a wild spike that lasts for days.
    wild = table.sizes[rows, columns] > WILD_SIGMAS / 2 * table.usual[columns]
    leap = step > np.where(wild, 0.1, SMALLEST_BREAK) * level
    return np.unique(columns[undone | leap | (after == peak) | (np.abs(before * peak - 1) < step)]).tolist()


class _Series:
    """One series on its own days. Step i leads from level i to level i + 1."""

    def __init__(self, table: Levels, column: int) -> None:
        self.table, self.column, self.sort = table, column, table.sort(column)
        self.rows, self.levels = table.own(column)
        self.zeros: list[Suspect] = []
        self.relative = self.sort != "rate"
        if self.relative and (low := self.levels <= 0).any():
            self.zeros = list(self._zeros())
            self.relative = len(self.zeros) == len(runs_of(low)[0])
            if self.relative:
                self.rows, self.levels = self.rows[~low], self.levels[~low]
        self.path = np.log(self.levels) if self.relative else self.levels
        self.changes = np.diff(self.path)
        self.sizes = np.abs(self.changes)

    def suspects(self) -> Iterator[Suspect]:
        yield from self.zeros
        large = self.table.large[self.rows[1:] - 1, self.column] | (self.relative & (self.sizes > SMALLEST_BREAK))
        steps, last = np.flatnonzero(large), len(self.changes) - 1
        following = np.append(self.changes, np.nan)[steps + 1]
        undone = np.abs(self.changes[steps] + following) < SPIKE_LEFT_OVER * self.sizes[steps]
        leaps = [step for step in steps[self._may_leap(steps)].tolist() if self._stands_out(step, BREAK_SIGMAS)]
        spent = set()
        for step in sorted({*leaps, *steps[undone].tolist()}):
            if step in spent or step == last:
                continue
            later = [other for other in leaps if other > step and other not in spent]
            found = self._spike(step) or (step in leaps and (self._stretch(step, later) or self._break(step)))
            if found:
                spent |= {int(np.searchsorted(self.rows, found.last_row))} if found.returns else set()
                yield found
        ends_at_zero = any(zero.kind == "bad-price" for zero in self.zeros)
        if last in steps and last not in spent and not ends_at_zero and (today := self._today(last)):
            yield today

    def _suspect(self, kind: str, step: int, back: int | None, factor: float = 1.0, like: str = "") -> Suspect:
        size = self.sizes[step] / self._sigma(step)
        first, last = int(self.rows[step + 1]), int(self.rows[-1 if back is None else back])
        return Suspect(kind, self.column, first, last, float(size), factor, like, back is not None)

    def _zeros(self) -> Iterator[Suspect]:
        """Prices of zero or less that the series did not walk down to."""
        levels = self.levels
        for start, end in zip(*runs_of(levels <= 0), strict=True):
            near = levels[max(start - NEIGHBOURS, 0) : end + NEIGHBOURS]
            sigma = robust_deviation(np.diff(near[near > 0]))
            beside = levels[start - 1] if start else levels[min(end, len(levels) - 1)]
            if beside > BREAK_SIGMAS * sigma > 0:
                low = levels[start]
                # A file's errors are codes such as 0 and -999, or a stray minus sign. Oil did trade below zero.
                negated = abs(low + beside) < min(2 * ORDINARY_SIGMAS * sigma, beside / 4)
                slip = low == round(low) or negated or low < -10 * beside
                kind = "bad-price" if end == len(levels) else "spike"
                first, last, size = int(self.rows[start]), int(self.rows[end - 1]), float((beside - low) / sigma)
                yield Suspect(kind, self.column, first, last, size, 1.0, "zero" if slip else "real", kind == "spike")

    def _sides(self, step: int) -> tuple[Floats, Floats]:
        return self.sizes[max(step - NEIGHBOURS, 0) : step], self.sizes[step + 1 : step + 1 + NEIGHBOURS]

    def _sigma(self, step: int) -> float:
        """Infinite where too few days moved to say. A series that seldom moves is judged on a longer time."""
        for days in NEIGHBOURS, 10 * NEIGHBOURS:
            around = np.concatenate([self.sizes[max(step - days, 0) : step], self.sizes[step + 2 : step + 2 + days]])
            if sigma := robust_deviation(around):
                return sigma
        return math.inf

    def _may_leap(self, steps: np.ndarray) -> np.ndarray:
        before, after = self.levels[steps], self.levels[steps + 1]
        mirrored = np.abs(before * after - 1) < np.abs(after - before)
        return np.asarray(mirrored | (np.abs(after - before) > 0.1 * np.abs(before)))

    def _stands_out(self, step: int, sigmas: float) -> bool:
        """In a crisis large moves have company."""
        if not self.relative and self._unit_of_rate(step):
            return True
        around = np.sort(np.concatenate(self._sides(step)))
        return len(around) > 3 and self.sizes[step] > max(sigmas * self._sigma(step), 2.5 * around[-4])

    def _spike(self, step: int) -> Suspect | None:
        size, sigma = self.sizes[step], self._sigma(step)
        if abs(self.changes[step] + self.changes[step + 1]) > SPIKE_LEFT_OVER * size:
            return None
        if size < LONE_SPIKE_SIGMAS * sigma:
            return None
        before, after = self._sides(step)
        company = np.sort(np.concatenate([[0, 0], before, after[1:]]))
        outsize = size > SPIKE_SIGMAS * sigma and size > 1.5 * company[-2]
        wild = size > WILD_SIGMAS * sigma and size > 2.5 * company[len(company) * 3 // 4] * 3
        peer = self.table.peer(self.column, self.rows[step + 1] - 1, self.rows[step + 1])
        alone = shared = False
        if peer:
            move = abs(peer.explained[0] + peer.left_over[0])
            shared = np.abs(peer.left_over).max() < 0.7 * move
            alone = abs(peer.correlation) > CLOSE_PEER and np.abs(peer.left_over).min() > max(
                SPIKE_SIGMAS * peer.usual, move / 2
            )
        if not (wild or outsize or alone):
            return None
        sure = wild or (outsize and not shared and size > BREAK_SIGMAS * sigma) or (outsize and alone)
        if self.sort == "price" and -10 * self.levels[step] < self.levels[step + 1] < 0:
            sure = False  # Oil, in April 2020. A stray minus sign is among the zeros.
        return self._suspect("spike", step, step + 1, like="" if sure else "real")

    def _stretch(self, step: int, later: list[int]) -> Suspect | None:
        """Days that are inverted or rescaled, after which the series comes back."""
        like, factor = self._explanation(step)
        for back in later:
            other, undoing = self._explanation(back)
            if like == other == "inverted":
                return self._suspect("inverted", step, back, like=like)
            if like == other == "unit" and math.isclose(factor * undoing, 1):
                return self._suspect("unit-change", step, back, factor, like)
            noise = ORDINARY_SIGMAS * math.hypot(self._sigma(step), self._sigma(back))
            if abs(self.changes[step] + self.changes[back]) < min(noise, SPIKE_LEFT_OVER * self.sizes[step]):
                if self.relative and self.sort != "volatility" and self.sizes[step] > SMALLEST_BREAK:
                    measured = math.exp((self.changes[step] - self.changes[back]) / 2)
                    return self._suspect("unit-change", step, back, factor if like else float(f"{measured:.4g}"))
                if back - step <= LONGEST_SPIKE and self.sizes[step] > WILD_SIGMAS * self._sigma(step):
                    panic = self.sizes[step] < 2 * WILD_SIGMAS * self._sigma(step)  # As in bills, in September 2008.
                    return self._suspect("spike", step, back, like="real" if panic else "")
        return None

    def _break(self, step: int) -> Suspect | None:
        like, factor = self._explanation(step)
        if like in ("inverted", "unit"):
            return self._suspect("inverted" if like == "inverted" else "unit-change", step, None, factor, like)
        if not self.relative or self.sort == "volatility":
            return None
        # A split moves the level once and for good; a crash goes on, or comes back.
        size = self.sizes[step]
        shift = np.median(self.path[step + 1 : step + 4]) - np.median(self.path[max(step - 2, 0) : step + 1])
        if abs(abs(shift) - size) > max(0.2 * size, ORDINARY_SIGMAS * self._sigma(step)):
            return None
        if like == "split" and (size > SMALLEST_ODD_BREAK or not self._shared(step)):
            return self._suspect("split", step, None, factor, like)
        if size > (SMALLEST_ODD_BREAK if self.sort == "price" else 0.6) and self._stands_out(step, WILD_SIGMAS):
            return self._suspect("unit-change", step, None, float(f"{math.exp(self.changes[step]):.4g}"))
        return None

    def _shared(self, step: int) -> bool:
        """Whether its peer fell with it, though not in lockstep, as another class of the same share would split."""
        peer = self.table.peer(self.column, self.rows[step + 1] - 1, self.rows[step + 1] - 1)
        return peer is not None and peer.explained[0] / (peer.explained[0] + peer.left_over[0]) > 0.3

    def _explanation(self, step: int) -> tuple[str, float]:
        """What would make an ordinary day of a jump, and the factor by which it multiplied the levels."""
        if not self.relative:
            factor = self._unit_of_rate(step)
            return ("unit", factor) if factor else ("", 1.0)
        change, size, sigma = self.changes[step], self.sizes[step], self._sigma(step)
        noise = min(0.005 + ORDINARY_SIGMAS * sigma, size / 3)
        if self.sort != "volatility" and abs(self.path[step] + self.path[step + 1]) < min(noise, size / 4):
            return "inverted", 1.0
        power = round(change / math.log(10))
        if abs(power) > (self.sort == "price") and abs(change - power * math.log(10)) < max(2 * noise, 0.2):
            return "unit", 10.0**power
        if self.sort == "price" and (ratio := split_ratio(size, sigma)):
            return "split", float(ratio ** np.sign(change))
        return "", 1.0

    def _unit_of_rate(self, step: int) -> float | None:
        """Decimals, percent and basis points: the daily moves change their size along with the level."""
        before, after = self.levels[step : step + 2]
        if not (before * after > 0 and not 0.2 < after / before < 5):
            return None
        earlier, later = (robust_deviation(side) for side in self._sides(step))
        seen = later / earlier if earlier and later else after / before
        for factor in dict.fromkeys(10.0 ** round(math.log10(ratio)) for ratio in (after / before, seen)):
            sigma = earlier or later / factor or abs(before) / 100
            ordinary = abs(after / factor - before) < 1.5 * ORDINARY_SIGMAS * sigma
            clear = abs(before) > WILD_SIGMAS * sigma
            # A rate that is cut to a tenth is not unheard of, but its moves do not shrink with it at once.
            alike = bool(earlier and later) and abs(math.log(seen / factor)) < abs(math.log(factor)) / 3
            tenfold = factor in (0.1, 10)
            brief = not (earlier and later) or abs(math.log(seen)) < 1
            if factor != 1 and ordinary and ((alike and (clear or not tenfold)) or (clear and brief)):
                return factor
        return None

    def _today(self, step: int) -> Suspect | None:
        """No later day can tell an error from news, so only what is explained, or truly enormous, is asked about."""
        size, earlier = self.sizes[step], self.sizes[max(step - 10 * NEIGHBOURS, 0) : step]
        if not (typical := robust_deviation(earlier)):
            return None
        tamed = np.minimum(earlier, WILD_SIGMAS * typical)
        sigma = max(typical, *(math.sqrt(np.mean(tamed[-days:] ** 2)) for days in (5, NEIGHBOURS, len(tamed))))
        if not self.relative:
            # A rate can lie still for years near zero.
            sigma = max(sigma, robust_deviation(self.sizes[:step]) / 2)
        like, factor = self._explanation(step)
        if like == "split" and size < SMALLEST_ODD_BREAK and self._shared(step):
            like, factor = "", 1.0
        if not like and _swapped_digits(self.levels[-1], self.levels[-2], sigma, self.relative):
            like = "digits"
        peer = self.table.peer(self.column, self.rows[-1] - 1, self.rows[-1] - 1)
        alone = peer and abs(peer.correlation) > CLOSE_PEER and abs(peer.left_over[0]) > WILD_SIGMAS * peer.usual
        needed = EXPLAINED_TODAY_SIGMAS if like or alone else TODAY_SIGMAS
        if like in ("", "digits") and self._shared(step):
            needed = 2 * WILD_SIGMAS
        if size < needed * sigma and like != "unit":
            return None
        row = int(self.rows[-1])
        return Suspect("bad-price", self.column, row, row, float(size / sigma), factor, like)


def split_ratio(size: float, sigma: float) -> float | None:
    """The usual ratio of a split that would leave an ordinary day of a jump of this size, in logarithms."""
    misses, noise = np.abs(np.log(SPLIT_RATIOS) - size), min(NEWS_ON_THE_DAY + ORDINARY_SIGMAS * sigma, size / 3, 0.15)
    return float(SPLIT_RATIOS[misses.argmin()]) if size > SMALLEST_BREAK and misses.min() < noise else None


def robust_deviation(changes: Floats) -> float:
    """From the median of the days that moved, so that neither errors nor a fixed level sway it. Zero if few did."""
    sizes = np.sort(np.abs(changes[changes != 0]))
    count = len(sizes)
    return MAD_TO_SIGMA * float(sizes[count // 2] + sizes[(count - 1) // 2]) / 2 if count >= NEIGHBOURS / 5 else 0.0


def _swapped_digits(level: float, before: float, sigma: float, relative: bool) -> bool:
    """Whether swapping two neighbouring digits brings the level back to the day before's."""
    mantissa, exponent = f"{abs(level):.8e}".split("e")
    digits = mantissa.replace(".", "")
    swaps = (digits[:i] + digits[i + 1] + digits[i] + digits[i + 2 :] for i in range(4))
    meant = np.array([math.copysign(int(swap) * 10.0 ** (int(exponent) - 8), level) for swap in swaps])
    return bool(np.abs(meant - before).min() < 2.5 * sigma * (before if relative else 1))
