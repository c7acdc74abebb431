"""Studies of the stress."""

from engine.analyses.method import Study
from engine.analyses.stress.components import PRINCIPAL_SHIFTS
from engine.analyses.stress.edited import EDITED_COVARIANCE
from engine.analyses.stress.exposures import EXPOSURES
from engine.analyses.stress.ladder import LADDER
from engine.analyses.stress.opened import STRESS_TABLE
from engine.analyses.stress.rates import KEY_RATES
from engine.analyses.stress.stressed import STRESSED_VAR

STUDIES: tuple[Study, ...] = (
    STRESSED_VAR,
    EXPOSURES,
    LADDER,
    KEY_RATES,
    PRINCIPAL_SHIFTS,
    EDITED_COVARIANCE,
    STRESS_TABLE,
)
