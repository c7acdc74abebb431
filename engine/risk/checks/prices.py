"""Do the prices look like prices? Each fault is graded by what it does to this result."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.findings import CAUTION_EFFECT, SERIOUS_EFFECT, Cure, Finding
from engine.market.faults import BREAKS, SPLIT, Z_99, Distortion, Fault, Memory, as_finding, equal_weights, fading
from engine.market.history import ENOUGH_CHANGES
from engine.market.meaning import meaning_of
from engine.market.quality import alike, faults_until, joint_doubt
from engine.market.quality_jumps import MAD_TO_SIGMA
from engine.models.model import Model
from engine.risk.checks.case import Case, Check

MOST_RERUNS = 3
LEAP_SIGMAS, SMALLEST_LEAP = 12.0, 0.15
ENORMOUS_SIGMAS, ENORMOUS_LEAP = 30.0, 0.3
WORTH_A_RERUN = 0.03  # An estimated effect. Below it the grade could not turn serious.
# A sure error that moves the VaR by a twentieth moves the ES, or another confidence's VaR, by a tenth.
SURE_ERROR_WEIGHT = 2.0
BELOW_SERIOUS = 0.99 * SERIOUS_EFFECT
MEASURED = ("bad-price", *BREAKS, "spike", "wild-return", "weekends", "stale")


@dataclass(frozen=True)
class _Doubt:
    faults: Sequence[Fault]  # Of one kind, the latest first.
    doubt: float  # About the volatility of their series.
    estimate: float  # Of the effect on the first model, which a rerun replaces.
    floor: float  # The effect that a rerun cannot see: on the value, on the ES, and on the other models.
    screen: float  # The most that a rerun might show.


def suspect_levels(case: Case) -> Iterator[Finding]:
    doubts = [_estimated(case, group) for group in alike(_faults(case))]
    doubts.sort(key=lambda each: (each.floor >= SERIOUS_EFFECT, -each.screen))
    reruns, graded = 0, []
    for each in doubts:
        first, effect, change = each.faults[0], each.estimate, None
        # What cannot be serious is not worth a whole run.
        wanted = each.screen >= WORTH_A_RERUN and not first.may_be_real
        if wanted and reruns < MOST_RERUNS and (cures := _first_cures(each.faults)):
            reruns, change = reruns + 1, case.change_under(cures)
        if change is not None:
            effect = case.share(change) * (SURE_ERROR_WEIGHT if first.explained else 1.0)
        effect = min(max(effect, each.floor), BELOW_SERIOUS if first.may_be_real else math.inf)
        finding = as_finding(each.faults).weighed(float(effect), case.headline)
        if change is not None and case.share(change) >= each.floor:
            finding = replace(finding, amount=change)
        elif change is not None and not first.level_doubt:
            # It is graded by the ES or by another model, so that grade times the headline is no amount.
            finding = replace(finding, amount=change if case.share(change) >= CAUTION_EFFECT else None)
        graded.append((each, finding))
    yield from _pooled(case, graded)


def telling_leaps(case: Case) -> Iterator[Finding]:
    """A 5-for-4 split or a spin-off cannot be told from bad news, so only an enormous one can be serious."""
    market, history = case.desk.market, case.book.history
    if case.purpose != "var" or history.today < ENOUGH_CHANGES:
        return
    sizes = np.abs(history.changes[-ENOUGH_CHANGES:])
    usual, largest = MAD_TO_SIGMA * np.median(sizes, axis=0), sizes.max(axis=0)
    leaping = (largest > np.maximum(LEAP_SIGMAS * usual, SMALLEST_LEAP)) & (usual > 0) & (history.kinds != "absolute")
    known = {(each.series, own.day) for each in _faults(case) for own in each.distortions} if leaping.any() else set()
    for factor in np.flatnonzero(leaping).tolist():
        row, name = history.today - ENOUGH_CHANGES + 1 + int(sizes[:, factor].argmax()), history.names[factor]
        day, sigmas = history.dates[row].item(), float(largest[factor] / usual[factor])
        if (name, day) in known or meaning_of(history.market, name).asset_class != "equity":
            continue
        if (column := market.find(name)) is None or np.isnan(
            market.values[market.dates == history.dates[row], column]
        ).all():
            continue  # The day was filled in, as for a new listing.
        fault = Fault("split", name, day, day, "", (), (Distortion(day, day, sigmas**2),))
        if (case.scales.effect([name], _doubt(case, fault, case.models[0])) or 0.0) >= SERIOUS_EFFECT:
            before, after = history.levels[row - 1 : row + 1, factor]
            finding = SPLIT(
                f"{name} on {day}: Goes from {before:.6g} to {after:.6g}, which may raise this figure by a tenth or "
                "more. If that was a split or a spin-off, and not news, adjust the history.",
                [name],
                remedies=[Cure("Take the jump out", f"split:{name}@{day}={before / after:.6g}")],
            )
            yield case.measured(finding) if sigmas > ENORMOUS_SIGMAS and largest[factor] > ENORMOUS_LEAP else finding


def _faults(case: Case) -> list[Fault]:
    market, history = case.desk.market, case.book.history
    since, last = history.dates[case.days[0]], history.dates[min(case.days[-1], history.today)]
    key = market.digest, history.sources, history.dates[0], since, last
    faults = case.job.cache.get(
        "suspect levels", key, lambda: faults_until(market, history.sources, history.dates[0], last, since)
    )
    weekends = not np.is_busday(history.dates[case.days[0] :]).all()

    def bears(fault: Fault) -> bool:
        if fault.level_doubt or fault.kind == "stale-today":
            return True
        if case.purpose == "stress" or (fault.kind == "weekends" and not weekends):
            return False
        # A volatility remembers a gross error long after the window has passed it.
        gross = fault.explained or max(each.times for each in fault.distortions) > 400
        remembered = gross and any(model.volatility != "constant" or not model.window for model in case.models)
        return remembered or max(each.last_day for each in fault.distortions) > since

    return list(filter(bears, faults))


def _estimated(case: Case, faults: Sequence[Fault]) -> _Doubt:
    fault, names = joint_doubt(faults), [each.series for each in faults]

    def effect(doubt: float) -> float:
        return case.scales.effect(names, doubt) or 0.0

    if case.purpose == "var":
        doubts = [_doubt(case, fault, model) for model in case.models]
    else:
        dates = case.book.history.dates[: case.days[-1] + 1]
        doubts = [
            fault.doubt_under(equal_weights(max(len(case.days) - 1, 1)), dates) if case.models else fault.move / Z_99
        ]
    estimate, *others = map(effect, doubts)
    floor = max([*others, _level_effect(case, fault), _tail_effect(case, fault, estimate)])
    if fault.kind == "interpolated" and not fault.may_be_real:
        # It hides the series' correlation with the rest of the book too, which the estimate leaves out.
        floor = max(floor, min(2 * estimate, SERIOUS_EFFECT))
    screen = estimate
    if fault.explained and case.models and case.models[0].volatility != "constant":
        # A fitted volatility, and the moves that it rescales, can be spoilt by an error of any age.
        screen = max(estimate, min(effect(1.0), SERIOUS_EFFECT))
    return _Doubt(faults, max(doubts), estimate, floor, screen)


def _doubt(case: Case, fault: Fault, model: Model) -> float:
    dates = case.book.history.dates
    window = equal_weights(min(model.window or len(dates), len(dates) - 1))
    doubt = fault.doubt_under(_memory(model, window), dates)
    if model.volatility != "constant" and model.window and fault.kind != "interpolated":
        doubt = max(doubt, fault.doubt_under(window, dates, model.cap))
    if model.method == "historical" and model.volatility == "constant":
        doubt = max(doubt, fault.coarseness / 2 / Z_99)  # Its VaR is a whole number of rounding steps.
    return doubt


def _memory(model: Model, window: Memory) -> Memory:
    if model.volatility == "constant":
        return window
    if model.volatility == "rolling":
        return equal_weights(model.rolling_days)
    return fading(model.blend_decays, model.blend_weights) if model.volatility == "blend" else fading([model.decay])


def _level_effect(case: Case, fault: Fault) -> float:
    """Of a doubt about today's level: on the size of the risk, and on the book's value."""
    if not fault.level_doubt or case.purpose == "backtest":
        return 0.0
    scales, today = case.scales, case.book.history.today
    misvalued = scales.exposure(fault.series) * fault.level_doubt
    if fault.kind == "bad-price" and fault.explained:
        # It is a profit or a loss that never happened, so it is weighed against the loss that might.
        misvalued = max(misvalued, abs(scales.gain(fault.series, today)))
        return max(case.share(misvalued), scales.effect([fault.series], 1.0) or 0.0)
    worth = max(abs(float(case.book.values.sum())), abs(case.headline or 0.0) / SERIOUS_EFFECT)
    on_risk = scales.effect([fault.series], min(fault.level_doubt, 100.0)) or 0.0
    # A last price that may be news is asked about if it is a loss or a gain beyond the VaR.
    beyond = SERIOUS_EFFECT * case.share(misvalued) if fault.kind == "bad-price" else 0.0
    return max(on_risk, beyond, misvalued / worth if worth else 0.0)


def _tail_effect(case: Case, fault: Fault, estimate: float) -> float:
    """A false loss among past days moves their quantile by one rank, but their ES by its whole size."""
    if not (fault.explained and case.models and case.models[0].volatility == "constant"):
        return 0.0
    dates = case.book.history.dates
    days = {int(np.searchsorted(dates, np.datetime64(each.day))) for each in fault.distortions}
    lost = any(case.scales.gain(fault.series, day) < 0 for day in days if case.days[0] < day < len(dates))
    return estimate if lost else 0.0


def _first_cures(faults: Sequence[Fault]) -> list[Cure]:
    """None unless each of the faults has a cure that restores the data, and does not just estimate it."""
    if faults[0].kind not in MEASURED or not all(fault.remedies for fault in faults):
        return []
    return [Cure("", str(fault.remedies[0])) for fault in faults[: 1 if faults[0].kind == "weekends" else None]]


def _pooled(case: Case, graded: Sequence[tuple[_Doubt, Finding]]) -> Iterator[Finding]:
    """The same small fault in many holdings is one large one."""
    kinds: dict[str, list[tuple[_Doubt, Finding]]] = {}
    for each, finding in graded:
        if finding.severity == "serious" or each.faults[0].may_be_real:
            yield finding
        else:
            kinds.setdefault(each.faults[0].kind, []).append((each, finding))
    for members in kinds.values():
        findings = [finding for _, finding in members]
        effect = 0.0
        if len(members) > 1:
            names = [name for finding in findings for name in finding.subjects]
            together = case.scales.effect(names, float(np.mean([each.doubt for each, _ in members]))) or 0.0
            effect = min(together, sum(finding.effect or 0.0 for finding in findings))
        if effect < (CAUTION_EFFECT if all(f.severity == "note" for f in findings) else SERIOUS_EFFECT):
            yield from findings
            continue
        members.sort(key=lambda member: -(member[1].effect or 0.0))
        whole = as_finding([fault for each, _ in members for fault in each.faults])
        cures = tuple(cure for _, finding in members for cure in finding.remedies)
        yield replace(whole, remedies=cures).weighed(effect, case.headline)


CHECKS: tuple[Check, ...] = (suspect_levels, telling_leaps)
