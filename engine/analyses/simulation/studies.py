"""Studies of the simulation."""

from engine.analyses.method import Study
from engine.analyses.simulation.diversification import DIVERSIFICATION
from engine.analyses.simulation.drivers import DRIVERS
from engine.analyses.simulation.horizons import HORIZONS
from engine.analyses.simulation.jump_models import JUMP_MODELS
from engine.analyses.simulation.revaluations import REVALUATIONS
from engine.analyses.simulation.risk_table import RISK_TABLE
from engine.analyses.simulation.scenario_count import SCENARIO_COUNT
from engine.analyses.simulation.steps import WHY_THIS_VAR
from engine.analyses.simulation.student import T_AGAINST_NORMAL
from engine.analyses.simulation.what_if import WHAT_IF
from engine.analyses.simulation.worst import WORST_SCENARIOS

STUDIES: tuple[Study, ...] = (
    RISK_TABLE,
    DRIVERS,
    WHY_THIS_VAR,
    DIVERSIFICATION,
    WORST_SCENARIOS,
    WHAT_IF,
    REVALUATIONS,
    HORIZONS,
    T_AGAINST_NORMAL,
    JUMP_MODELS,
    SCENARIO_COUNT,
)
