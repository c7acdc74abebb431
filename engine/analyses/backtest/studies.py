"""Studies of the backtest."""

from engine.analyses.backtest.carried_back import ANALYSIS
from engine.analyses.backtest.leagues import LEAGUE, RANDOM_BOOKS
from engine.analyses.backtest.positions import ROLLING_POSITIONS
from engine.analyses.backtest.power import TEST_POWER
from engine.analyses.backtest.violations import VIOLATIONS
from engine.analyses.method import Study
from engine.analyses.part import part_study

STUDIES: tuple[Study, ...] = (LEAGUE, RANDOM_BOOKS, VIOLATIONS, ROLLING_POSITIONS, TEST_POWER, part_study(ANALYSIS))
