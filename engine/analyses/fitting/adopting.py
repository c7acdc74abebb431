"""The options that put a marginal from the ranking to use in runs."""

from engine.core.settings import Options
from engine.models.marginals.registry import MARGINALS, split_choice
from engine.models.model import Model
from engine.risk.methods import fields_used
from engine.risk.presets import ModelSet

ADDED_MODEL = "mixture-copula"


def adopted(options: Options, choice: str, factor: str | None) -> dict[str, str]:
    """`choice` is `marginal` or `marginal:estimator`. With no `factor` it is for all, and replaces earlier choices."""
    _, marginal, estimator = split_choice(f"all={choice}")
    models = ModelSet.read(options)
    if factor is None:
        named = estimator if ":" in choice else ""
        changes = {"model.marginal": marginal, "model.estimator": named, "model.factor_marginal": ""}
        changes["model.pooled"] = "no" if estimator == "fractile" else ""  # The ranking fits series by series.
    else:
        others = [text for text in Model.read(options).factor_marginal if split_choice(text)[0] != factor]
        changes = {"model.factor_marginal": "\n".join([*others, f"{factor}={choice}"])}
    tuning = MARGINALS[marginal].estimators[estimator].uses
    changes |= {f"model.{name}": options.get(f"fit.{name}", "") for name in tuning if name != "pooled"}
    if not any("factor_marginal" in fields_used(model) for model in models.models):
        changes["model.model"] = ",".join([ADDED_MODEL, *models.model])
    return changes
