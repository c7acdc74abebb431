"""The one verdict on a record, which every headline, table and league repeats."""

from enum import StrEnum

from engine.backtest.basel import zone
from engine.backtest.checks.battery import Judged

FEW_DAYS = 30
SAYS_LITTLE = "So few days say little about the model."


class Verdict(StrEnum):
    """Scripts read the values."""

    HOLDS = "holds"
    SLOW = "slow"  # The count of exceptions fits, and their timing does not.
    TOO_HIGH = "too-high"
    TOO_LOW = "too-low"

    @property
    def miscalibrated(self) -> bool:
        return self in (Verdict.TOO_HIGH, Verdict.TOO_LOW)

    @property
    def tier(self) -> int:
        """A score ranks models only within a tier. The lowest comes first."""
        return 2 if self.miscalibrated else int(self is Verdict.SLOW)


def verdict_on(judged: Judged) -> Verdict:
    if judged.sound:
        return Verdict.HOLDS
    of_count, of_both = (judged.tests[key].statistic or 0.0 for key in ("kupiec", "conditional_coverage"))
    if not judged.rejected("kupiec") and of_both > 2 * of_count:
        return Verdict.SLOW
    record = judged.record
    return Verdict.TOO_LOW if record.exceptions > record.days * record.share else Verdict.TOO_HIGH


def too_early(days: int, exceptions: int, share: float) -> bool:
    """In so short a record one exception fails most tests at once. Only a red count of several is telling."""
    return days < FEW_DAYS and (exceptions < 2 or zone(days, exceptions, share) != "red")
