"""Value at risk and expected shortfall for fat-tailed markets, from frames or files.

The names in `__all__` keep working in every release. The rest of this package, `engine` and `gui` is internal.
"""

from engine.core.errors import InputError
from fractile._calls import backtest, correlate, fit, stress, validate, value_at_risk
from fractile._project import open_project

__all__ = [
    "InputError",
    "backtest",
    "correlate",
    "fit",
    "open_project",
    "stress",
    "validate",
    "value_at_risk",
]
