"""What a limit is measured with: its own terms, which it takes from the settings in force when it is set."""

from dataclasses import replace
from functools import cache
from typing import Any

from engine.core.errors import InputError
from engine.core.settings import Options, Setting
from engine.core.wording import counted, money, percent
from engine.models.model import Model
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation
from engine.risk.limits.terms import OPTION, TAIL_MEASURES, Limit, parse_limit, term_text
from engine.risk.presets import ModelSet
from engine.risk.request import RiskRequest, Simulation

# Shown with every limit. Any other term is a detail of its model.
MAIN_TERMS = ("confidence", "horizon", "base", "model")
OF_THE_MODEL = ("ageing", "changes")  # Settings of the valuation that are choices of method, and not facts of the data.
BETWEEN_ITEMS = " | "  # Of a setting that is repeated, since a limit is one line.


@cache
def term_settings() -> dict[str, Setting]:
    """By the name of the term, which is that of the setting's flag."""
    own = (setting for setting in Valuation.settings() if setting.name in ("base", *OF_THE_MODEL))
    return {s.flag.removeprefix("--"): s for s in (*ModelSet.settings(), *Simulation.settings(), *own)}


def term_options(limit: Limit) -> dict[str, str]:
    """The limit's terms as settings. Raises ValueError with the cure."""
    terms, options = dict(limit.terms), {}
    if limit.measure in TAIL_MEASURES and limit.qualifier:
        if "confidence" in terms:
            raise ValueError("it gives the confidence twice")
        terms["confidence"] = limit.qualifier
    for name, text in terms.items():
        if not (setting := term_settings().get(name)):
            raise ValueError(f"'{name}' is not a term; use {', '.join(MAIN_TERMS)} or a setting of the model")
        text = text.replace(BETWEEN_ITEMS, setting.separator)
        try:
            value = setting.read(text)
        except InputError as error:
            cure = str(error).partition("': ")[2].removesuffix(".")
            raise ValueError(f"for its {name}, {cure}") from None
        if name in MAIN_TERMS and setting.many and len(value) != 1:
            raise ValueError(f"give it one {name}")
        options[setting.key] = text
    return options


def request_for(limit: Limit, request: RiskRequest) -> RiskRequest:
    """One model and one confidence. What the limit leaves unsaid is the run's."""
    try:
        options, run = term_options(limit), request.simulation
    except ValueError as cure:
        raise InputError(f"{str(cure)[:1].upper()}{str(cure)[1:]}.", option=OPTION) from None
    terms: dict[str, Any] = {"confidence": run.confidence[:1], "horizon": run.horizon} | Simulation.given(options)
    model = replace(request.models.models[0], **Model.given(options))
    models = replace(request.models, models=(model,))
    valuation = request.valuation
    if "model.model" in options or (limit.measure not in TAIL_MEASURES and limit.terms):
        valuation = replace(valuation, **{name: getattr(Valuation(), name) for name in OF_THE_MODEL})
    if "model.model" in options:
        models, run = ModelSet.read(options), Simulation(block_size=run.block_size)
    return RiskRequest(replace(valuation, **Valuation.given(options)), models, replace(run, **terms))


def other_terms(limit: Limit, request: RiskRequest, base: str | None) -> str:
    """Such as "by historical over 10 days": how a limit on VaR or ES is measured, where the run's figure is not."""
    if limit.measure not in TAIL_MEASURES:
        return ""
    own = request_for(limit, request)
    model, shown, run, its = own.models.models[0], request.models.models[0], request.simulation, own.simulation
    alike = model == shown and replace(its, confidence=run.confidence, horizon=run.horizon) == run
    alike = alike and all(getattr(own.valuation, name) == getattr(request.valuation, name) for name in OF_THE_MODEL)
    words = [
        not alike and f"by {model.name}{' with other settings' * (model.name == shown.name)}",
        its.confidence[0] != run.confidence[0] and f"at {percent(its.confidence[0])}",
        its.horizon != run.horizon and f"over {counted(its.horizon, 'day')}",
        own.valuation.base not in (None, base) and f"in {own.valuation.base}",
    ]
    return " ".join(each for each in words if each)


def used_words(used: float, base: str | None, terms: str) -> str:
    """To follow a limit's use, which would otherwise seem to contradict the VaR beside it."""
    return f" ({money(used, base)} {terms})" if terms else ""


def with_terms_fixed(options: Options, portfolio: Portfolio) -> Options:
    """Each limit takes the terms that it lacks from these settings, so that later ones cannot move it."""
    if not (texts := [text.strip() for text in options.get(OPTION, "").splitlines() if text.strip()]):
        return options
    return {**options, OPTION: "\n".join(fixed(text, options, portfolio) for text in texts)}


def fixed(text: str, options: Options, portfolio: Portfolio) -> str:
    try:
        limit = parse_limit(text)
        own, in_force = dict(limit.terms), terms_in_force(options, portfolio)
    except (ValueError, InputError):
        return text  # The run refuses it, and names the cure.
    wanted = [name for name in terms_of(limit.measure) if name in in_force and name not in own]
    if limit.qualifier and "confidence" in wanted:
        wanted.remove("confidence")
    if "model" in wanted:
        wanted += [name for name in in_force if name not in MAIN_TERMS and name not in own]
    elif wanted and limit.measure not in TAIL_MEASURES and "changes" in in_force and "changes" not in own:
        wanted.append("changes")  # An exposure is a holding under log changes, and a P&L a point under absolute ones.
    return text + term_text((name, in_force[name]) for name in wanted)


def terms_in_force(options: Options, portfolio: Portfolio) -> dict[str, str]:
    """Those that a limit set now would take. A book that names no currency gives no base."""
    typed = {
        name: text.replace("\n", BETWEEN_ITEMS)
        for name, setting in term_settings().items()
        if (text := options.get(setting.key, "").strip())
    }
    simulation, valuation = Simulation.read(options), Valuation.read(options)
    left_out = set(valuation.exclude)
    rows = zip(portfolio.ids, portfolio.cells("currency"), strict=True)
    currencies = {cell.strip().upper() for name, cell in rows if cell.strip() and name not in left_out}
    base = valuation.base or (currencies.pop() if len(currencies) == 1 else "")
    return typed | {
        "confidence": f"{100 * simulation.confidence[0]:.12g}%",
        "horizon": str(simulation.horizon),
        "model": ModelSet.read(options).model[0],
        **({"base": base} if len(base) == 3 and base.isalpha() else {}),
    }


def terms_of(measure: str) -> tuple[str, ...]:
    """The main terms that bear on a measure."""
    return MAIN_TERMS if measure in TAIL_MEASURES else ("base", "model") if measure == "total-exposure" else ("base",)
