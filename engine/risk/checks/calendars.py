"""Do the book's series keep the same days and hours?"""

from engine.risk.checks.case import Check

CHECKS: tuple[Check, ...] = ()
