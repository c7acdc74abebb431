"""Limits keep their own terms, so the official model can leave them behind."""

from dataclasses import replace

from engine.core.settings import Options
from engine.project.project import Project
from engine.project.record.entries import LimitUse
from engine.project.record.journal import ClosedDay
from engine.project.record.set_up import official_options
from engine.risk.limits.basis import MAIN_TERMS, fixed, other_terms, request_for, terms_of, used_words
from engine.risk.limits.terms import OPTION, parse_limit, term_text
from engine.risk.presets import ModelSet
from engine.risk.request import RiskRequest


def measured_as(day: ClosedDay, use: LimitUse) -> str:
    """Such as " ($597,000 by historical)". Blank for a limit on the terms of the day's VaR."""
    return used_words(use.used, use.base, terms_apart(day).get(use, ""))


def terms_apart(day: ClosedDay) -> dict[LimitUse, str]:
    """Of each limit, in words, the terms that are not those of the day's VaR."""
    request = RiskRequest.read(day.set_up.options)
    pairs = zip(day.forecast.limits, dict.fromkeys(request.limits.limit), strict=False)
    return {use: other_terms(parse_limit(text), request, day.forecast.base) for use, text in pairs}


def left_behind(project: Project) -> dict[str, str]:
    """The official limits that are measured by a model that is official no longer, each with that model's name."""
    if not (earlier := project.record.set_ups[:-1]) or not project.official:
        return {}
    request = RiskRequest.read(project.official)
    former = [ModelSet.read(entry.set_up.options).models[0] for entry in earlier if entry.set_up]
    found = {}
    for text in request.limits.limit:
        limit = parse_limit(text)
        model = request_for(limit, request).models.models[0]
        if "model" in terms_of(limit.measure) and model != request.models.models[0] and model in former:
            found[text] = model.name
    return found


def with_limits_moved(project: Project, options: Options) -> dict[str, str]:
    """These settings, with the limits that were left behind on the official model. They keep their other main terms."""
    behind, portfolio = left_behind(project), project.inputs.portfolio

    def moved(text: str) -> str:
        limit = parse_limit(text)
        kept = term_text(term for term in limit.terms if term[0] in MAIN_TERMS and term[0] != "model")
        return fixed(f"{replace(limit, terms=())}{kept}", project.official or {}, portfolio)

    texts = official_options(options, portfolio).get(OPTION, "").splitlines()
    if not texts:
        return dict(options)
    return {**options, OPTION: "\n".join(moved(text) if text in behind else text for text in texts)}
