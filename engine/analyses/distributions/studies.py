"""Studies of the distributions."""

from engine.analyses.distributions.candidates import BEST_MARGINAL
from engine.analyses.distributions.hold_out import HOLD_OUT
from engine.analyses.distributions.moves import LARGE_MOVES, SAMPLE_STATISTICS
from engine.analyses.distributions.parameter_paths import PARAMETER_PATHS
from engine.analyses.distributions.tail_index import TAIL_INDEX
from engine.analyses.distributions.tails import TAILS
from engine.analyses.method import Study

STUDIES: tuple[Study, ...] = (
    BEST_MARGINAL,
    HOLD_OUT,
    LARGE_MOVES,
    TAILS,
    TAIL_INDEX,
    SAMPLE_STATISTICS,
    PARAMETER_PATHS,
)
