"""The families of instruments. A position belongs to the first that takes it."""

from engine.portfolio.instruments.base import Family, underlying
from engine.portfolio.instruments.credit import build_spread_bonds, has_spread, spread_inputs
from engine.portfolio.instruments.fixed_income import build_fixed_income, tenor_inputs
from engine.portfolio.instruments.linear import build_cash, build_linear
from engine.portfolio.instruments.option import option_inputs
from engine.portfolio.instruments.option_builders import build_american, build_barrier, build_european
from engine.portfolio.instruments.quadratic import build_quadratic, quadratic_inputs, quadratic_variant
from engine.portfolio.position import Position


def _option(position: Position, style: str, barrier: bool) -> bool:
    has_barrier = position.barrier is not None or position.barrier_type != ""
    return position.type in ("call", "put") and position.style == style and has_barrier == barrier


FAMILIES = (
    Family(lambda p: p.type == "cash", lambda p, curves: (), build_cash),
    Family(lambda p: p.type in ("spot", "future", "forward"), underlying, build_linear),
    Family(lambda p: _option(p, "european", barrier=False), option_inputs, build_european),
    Family(lambda p: _option(p, "american", barrier=False), option_inputs, build_american),
    Family(lambda p: _option(p, "european", barrier=True), option_inputs, build_barrier),
    Family(has_spread, spread_inputs, build_spread_bonds, on_curve=True),
    Family(lambda p: p.type in ("bond", "swap"), tenor_inputs, build_fixed_income, lambda p: p.type, on_curve=True),
    Family(lambda p: p.type == "sensitivity", quadratic_inputs, build_quadratic, quadratic_variant),
)
