"""The figures that every release has recorded since the first. A run that lacks one has been altered."""

import re

_TESTS = (
    "berkowitz binomial conditional_coverage du_escanciano du_escanciano_conditional duration dynamic_quantile "
    "es_conditional es_minimally_biased es_unconditional first_failure independence kupiec mcneil_frey "
    "time_between_failures"
)
_KEYS = {
    "": "as_of base breached excluded factors first_date fits last_date league limits observations pnl_attribution "
    "pooled raw results transformed value",
    "fits": "exceedances factor first_date last_date marginal observations volatility",
    "pooled": "exceedances marginal",
    **dict.fromkeys(("fits.marginal", "fits.volatility", "pooled.marginal"), "model parameters"),
    "league": "confidence ranking recommended",
    "league.ranking": "joint_score joint_score_p_value model passes quantile_loss quantile_loss_p_value",
    "limits": "amount breached limit used utilisation",
    "pnl_attribution": "days kolmogorov_smirnov spearman zone",
    "results": "basel changes confidence contributions days es exception_list exceptions exceptions_by_pnl fingerprint "
    "first_date from horizon joint_score last_date model pnl quantile_loss scaling scenario scenarios tests to var "
    "var_by_square_root var_interval var_sign zone",
    "results.basel": "capital desk_limit desk_passes exceptions multiplier_1996 multiplier_frtb zone",
    "results.contributions": "es id row var",
    "results.exception_list": "comment date excess factor loss pnl position var",
    "results.exceptions_by_pnl": "actual hypothetical",
    "results.tests": _TESTS,
    **{f"results.tests.{test}": "exact_p_value p_value rejected statistic" for test in _TESTS.split()},
}


def in_every_release(place: str) -> bool:
    """`place` is such as `results[0].var`."""
    path = re.sub(r"\[\d+\]", "", place)
    owner, _, key = path.rpartition(".")
    named_freely = path.startswith("results.changes.") or owner.endswith(".parameters")
    return named_freely or key in _KEYS.get(owner, "").split()
