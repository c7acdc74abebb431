"""Studies of the portfolio."""

from engine.analyses.method import Study
from engine.analyses.portfolio.profile import PROFILE
from engine.analyses.portfolio.ticket import TICKET
from engine.analyses.portfolio.values import VALUES

STUDIES: tuple[Study, ...] = (TICKET, VALUES, PROFILE)
