"""Do the book's exchange rates agree with each other?"""

from engine.risk.checks.case import Check

CHECKS: tuple[Check, ...] = ()
