"""The same tests on another system's daily P&L and VaR."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.backtest.absent_days import absent_days
from engine.backtest.basel import YEAR, Attribution, pnl_attribution, zone
from engine.backtest.checks.battery import Judged, judge_all
from engine.backtest.hindsight import FEWEST_DAYS, has_hindsight
from engine.backtest.ledger_days import LEDGER_COLUMN_UNTESTED, LEDGER_PERIODS, LedgerDays, ledger_days
from engine.backtest.record import Record
from engine.backtest.request import LedgerTerms, ValidateRequest
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import SERIOUS_EFFECT, Code, Cure, Finding
from engine.core.job import Job
from engine.core.wording import counted, listed, percent
from engine.market.market import Market
from engine.market.numbered import are_numbered, day_name

MODEL = "external"
USUAL_CONFIDENCE = 0.99
PNL_KINDS = {"pnl": "actual", "hypothetical": "hypothetical"}
PLAUSIBLE_VAR = (0.1, 100.0)  # In multiples of the typical P&L.
LONGEST_STEP = 1.6  # From one period's row to the next, in usual steps.
FEWEST_TO_TELL = 3  # A missing day or two is more often a local holiday.

LEDGER_DAYS_MISSING = Code(
    "ledger-days-missing", "caution", "Trading days have no row in a ledger, and may hide exceptions.", graded=True
)
LEDGER_CONFIDENCE_ASSUMED = Code(
    "ledger-confidence-assumed", "caution", "A ledger does not say at what confidence its VaR is."
)
LEDGER_HINDSIGHT = Code(
    "ledger-hindsight", "serious", "A ledger's VaR seems to have seen the P&L that it is tested on.", graded=True
)
LEDGER_SIGN = Code("ledger-sign", "note", "A ledger writes VaR as a negative number.", graded=True)
LEDGER_BLANKS = Code("ledger-blanks", "caution", "A ledger has blank figures, each of which counts as an exception.")
RUNNING_STEP = 0.4  # The usual step from row to row, over the usual distance from the middle. Chance gives 1.4.
LEDGER_NOT_PNL = Code("ledger-not-pnl", "serious", "A ledger's P&L looks like a running total, or has no losses.")
LEDGER_UNITS = Code("ledger-units", "serious", "A ledger's VaR and P&L do not look to be in the same units.")
ATTRIBUTION_SHORT = Code("attribution-short", "caution", "The P&L attribution test has under 250 days.")


@dataclass(frozen=True, eq=False)
class Validation:
    judged: tuple[Judged, ...]
    var_signs: tuple[str, ...]  # For each record: how the file writes a loss, "positive" or "negative".
    attribution: Attribution | None
    findings: tuple[Finding, ...]
    horizon: int = 1
    unasked: tuple[Record, ...] = ()  # The file's other levels, which still decide whether the desk passes.


def run_validation(ledger: Market | None, request: ValidateRequest, job: Job) -> Validation:
    if ledger is None:
        raise InputError("There is no daily P&L and VaR to test. Import a file with a P&L and a VaR on each row.")
    terms, days = request.terms, ledger_days(ledger, request.terms)
    columns, findings = days.columns, [*ledger.findings, *days.findings]
    if not columns.keys() & PNL_KINDS:
        raise InputError("The file has no actual or hypothetical P&L. Head its column 'P&L' or 'Hypothetical P&L'.")
    records, signs, tested = [], [], _var_columns(columns, terms, findings)
    for confidence, name in tested.items():
        var, sign = _as_losses(columns[name], "VaR", confidence, findings)
        record = _records(days, confidence, var, _es(columns, name, confidence, var, findings))
        records.append(record)
        signs.append(sign)
        findings += [text for kind in record.both_kinds for text in _record_findings(kind)]
        findings += [*_overlap_findings(days, record, var), *_hindsight_findings(record, terms)]
    findings += _missing_findings(days, records[0])
    unasked = tuple(
        _records(days, level, _as_losses(columns[name], "VaR", level, [])[0], None)
        for level, name in _levels(columns, "var").items()
        if level not in tested
    )
    attribution = _attribution(columns, findings)
    judged = judge_all(records, request.judging, job)
    return Validation(judged, tuple(signs), attribution, tuple(dict.fromkeys(findings)), days.horizon, unasked)


def _records(days: LedgerDays, confidence: float, var: Floats, es: Floats | None) -> Record:
    """Against the kind of P&L with more exceptions, in periods that do not overlap and end with the last."""
    rows = slice((len(var) - 1) % days.stride, None, days.stride)
    forecasts = var[rows], None if es is None else es[rows]
    kinds = [
        Record(MODEL, confidence, days.dates[rows], days.columns[column][rows], *forecasts, pnl_kind=kind)
        for column, kind in PNL_KINDS.items()
        if column in days.columns
    ]
    worse, *other = sorted(kinds, key=lambda record: -record.exceptions)
    return replace(worse, other=other[0] if other else None)


def _overlap_findings(days: LedgerDays, record: Record, var: Floats) -> Iterator[Finding]:
    if days.stride > 1:
        every = _records(replace(days, stride=1), record.confidence, var, None)
        yield LEDGER_PERIODS(
            f"The rows' {days.horizon}-day periods overlap, so one row in {days.stride} is tested. Among all "
            f"{every.days:,}, the VaR at {percent(record.confidence)} has {counted(every.exceptions, 'exception')}."
        )


def _missing_findings(days: LedgerDays, record: Record) -> Iterator[Finding]:
    dates = days.dates
    if are_numbered(dates):
        return
    if days.horizon > 1 and days.stride == 1:
        steps = np.diff(dates).astype(int)
        gaps = np.flatnonzero(steps > LONGEST_STEP * np.median(steps)) if len(steps) else ()
        if spans := [f"{dates[gap]} to {dates[gap + 1]}" for gap in gaps]:
            yield LEDGER_DAYS_MISSING(f"The file skips from {listed(spans, 4)}, which may hide exceptions.")
    elif len(absent := absent_days(dates)):
        count = len(absent) // days.stride
        at_worst = zone(record.days + count, record.exceptions + count, record.share)
        tells = count >= FEWEST_TO_TELL and at_worst != zone(record.days, record.exceptions, record.share)
        yield LEDGER_DAYS_MISSING(
            f"The file has no row for {counted(len(absent), 'working day')} that no market's holidays explain: "
            f"{listed(map(str, absent), 6)}. They are not counted, so they may hide exceptions"
            f"{', enough to change the verdict' * tells}. A day with a row and no figures counts as one.",
            severity="serious" if tells else "caution",
        )


def _hindsight_findings(record: Record, terms: LedgerTerms) -> Iterator[Finding]:
    if not any(map(has_hindsight, record.both_kinds)):
        return
    later = [replace(kind, dates=kind.dates[1:], pnl=kind.pnl[1:], var=kind.var[:-1]) for kind in record.both_kinds]
    count, curable = max(kind.exceptions for kind in later), terms.var_dated != "made"
    yield LEDGER_HINDSIGHT(
        f"The VaR at {percent(record.confidence)} rises on the very day of a large P&L, so it seems to have seen its "
        f"own day. Against the next row's P&L it has {counted(count, 'exception')}, where {record.exceptions:,} are "
        f"counted here.{' If it was made at that close, say so (--var-dated made).' * curable}",
        remedies=[Cure("Test it on the next row", "made", "validate.var_dated")] * curable,
        severity="serious" if abs(count - record.exceptions) > SERIOUS_EFFECT * record.exceptions else "caution",
    )


def _levels(columns: dict[str, Floats], measure: str) -> dict[float, str]:
    return {float(name.split()[1]): name for name in columns if name.startswith(f"{measure} ")}


def _var_columns(columns: dict[str, Floats], terms: LedgerTerms, findings: list[Finding]) -> dict[float, str]:
    named, bare = _levels(columns, "var"), "var" in columns
    if not named and not bare:
        raise InputError("The file has no VaR on these days. Head its column 'VaR', or with a level: 'VaR 99%'.")
    if not terms.confidence:
        if bare and USUAL_CONFIDENCE not in named:
            findings.append(
                LEDGER_CONFIDENCE_ASSUMED(
                    "The file does not give its VaR's confidence, so it is taken to be 99% (--confidence)."
                )
            )
            return {USUAL_CONFIDENCE: "var", **named}
        if bare:
            findings.append(
                LEDGER_COLUMN_UNTESTED(
                    "The VaR column that names no confidence is left out. Give its level (--confidence)."
                )
            )
        return named
    unnamed = [confidence for confidence in dict.fromkeys(terms.confidence) if confidence not in named]
    if len(unnamed) > bare:
        has = [*(f"VaR at {percent(level)}" for level in named), *["one VaR with no level named"] * bare]
        raise InputError(
            f"The file has {listed(has)}, so it cannot be tested at {listed(map(percent, unnamed))}. Choose the "
            "confidence that it was made for, or leave that blank.",
            option="validate.confidence",
        )
    return {confidence: named.get(confidence, "var") for confidence in terms.confidence}


def _as_losses(values: Floats, measure: str, level: float, findings: list[Finding]) -> tuple[Floats, str]:
    """Most days' forecasts are losses, which shows the file's convention."""
    above, below = int((values > 0).sum()), int((values < 0).sum())
    if below > above:
        findings.append(
            LEDGER_SIGN(f"The file writes {measure} as a negative number. It is shown here as a positive loss.")
        )
    if above and below:
        findings.append(
            LEDGER_SIGN(
                f"{measure} at {percent(level)} has the opposite sign on {counted(min(above, below), 'day')}, where "
                "it is "
                "read as a gain even in the tail. If that is a slip, correct the file.",
                severity="caution",
            )
        )
    return (0.0 - values, "negative") if below > above else (values, "positive")


def _es(columns: dict[str, Floats], var_name: str, level: float, var: Floats, findings: list[Finding]) -> Floats | None:
    named, levels = _levels(columns, "es"), _levels(columns, "var")
    only_var = len(levels) + ("var" in columns) == 1
    name = named.get(level) or ("es" if "es" in columns and (only_var or var_name == "var") else None)
    if name is None:
        if (named or "es" in columns) and not named.keys() & levels:
            findings.append(
                LEDGER_COLUMN_UNTESTED(f"No ES column is headed {percent(level)}, so ES is not tested at that level.")
            )
        return None
    es, _ = _as_losses(columns[name], "ES", level, findings)
    if smaller := int((es < var - 1e-9 * np.abs(var)).sum()):
        findings.append(
            LEDGER_COLUMN_UNTESTED(
                f"ES is below the VaR at {percent(level)} on {counted(smaller, 'day')}, so it cannot be at the same "
                "level and is not tested."
            )
        )
        return None
    return es


def _record_findings(record: Record) -> Iterator[Finding]:
    for title, values in (f"{record.pnl_kind} P&L", record.pnl), (f"VaR at {percent(record.confidence)}", record.var):
        if len(days := record.dates[np.isnan(values)]):
            yield (
                LEDGER_BLANKS(
                    f"The {title} is missing on {counted(len(days), 'day')} ({listed(map(day_name, days), 4)}). Each "
                    "counts as "
                    "an exception. Days at either end can be left out (--from, --to)."
                )
            )
    moved = record.complete & (record.pnl != 0)
    if moved.any():
        ratio = float(np.median(np.abs(record.var[moved] / record.pnl[moved])))
        if not PLAUSIBLE_VAR[0] <= ratio <= PLAUSIBLE_VAR[1]:
            yield LEDGER_UNITS(
                f"VaR is typically {ratio:,.4g} times the size of the P&L. Check that they are in the same units."
            )
    if len(pnl := record.pnl[moved]) >= FEWEST_DAYS and np.ptp(pnl):
        if np.median(np.abs(np.diff(pnl))) < RUNNING_STEP * np.median(np.abs(pnl - np.median(pnl))):
            yield LEDGER_NOT_PNL(
                f"The {record.pnl_kind} P&L stays close to that of the row before, as a running total or a balance "
                "does. Give each day's own P&L."
            )
        elif pnl.min() > 0:
            yield LEDGER_NOT_PNL(
                f"The {record.pnl_kind} P&L is never a loss, so no day can be an exception. Check its signs."
            )


def _attribution(columns: dict[str, Floats], findings: list[Finding]) -> Attribution | None:
    if "theoretical" not in columns:
        return None
    found = pnl_attribution(columns["hypothetical"], columns["theoretical"]) if "hypothetical" in columns else None
    if found is None:
        findings.append(
            LEDGER_COLUMN_UNTESTED(
                "P&L attribution needs hypothetical and risk-theoretical P&L that both vary, so it is left out."
            )
        )
    elif found.days < YEAR:
        findings.append(
            ATTRIBUTION_SHORT(
                f"P&L attribution has both figures on {found.days:,} of the latest {YEAR} days, and its thresholds "
                "are set for them all."
            )
        )
    return found
