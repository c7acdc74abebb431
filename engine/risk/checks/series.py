"""Is each series what it was taken for?"""

from engine.risk.checks.case import Check

CHECKS: tuple[Check, ...] = ()
