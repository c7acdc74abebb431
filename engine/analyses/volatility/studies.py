"""Studies of the volatility."""

from engine.analyses.method import Study
from engine.analyses.volatility import cross_market, jumps, models, shifts, term_structure

STUDIES: tuple[Study, ...] = (models.STUDY, term_structure.STUDY, jumps.STUDY, shifts.STUDY, cross_market.STUDY)
