"""Do the positions' terms make sense, and what does the figure leave out?"""

from engine.risk.checks.case import Check

CHECKS: tuple[Check, ...] = ()
