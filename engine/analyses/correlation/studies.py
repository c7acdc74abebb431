"""Studies of the correlations."""

from engine.analyses.correlation.crashes import JOINT_CRASHES
from engine.analyses.correlation.pair import PAIR
from engine.analyses.correlation.rotation import ROTATION
from engine.analyses.correlation.var_steps import VAR_STEPS
from engine.analyses.method import Study

STUDIES: tuple[Study, ...] = (VAR_STEPS, PAIR, JOINT_CRASHES, ROTATION)
