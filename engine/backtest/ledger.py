"""The same tests on another system's daily P&L and VaR."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.backtest.basel import YEAR, Attribution, pnl_attribution
from engine.backtest.checks.battery import Judged, judge_all
from engine.backtest.record import Record
from engine.backtest.request import LedgerTerms, ValidateRequest
from engine.core.arrays import Days, Floats
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.job import Job
from engine.core.wording import counted, listed, percent
from engine.market.market import Market

MODEL = "external"
USUAL_CONFIDENCE = 0.99
PNL_KINDS = {"pnl": "actual", "hypothetical": "hypothetical"}
PLAUSIBLE_VAR = (0.1, 100.0)  # In multiples of the typical P&L.
LONGEST_HOLIDAY = 7  # Calendar days from one row to the next.

LEDGER_DAYS_MISSING = Code(
    "ledger-days-missing", "caution", "Trading days have no row in a ledger, and may hide exceptions."
)
LEDGER_CONFIDENCE_ASSUMED = Code(
    "ledger-confidence-assumed", "caution", "A ledger does not say at what confidence its VaR is."
)
LEDGER_COLUMN_UNTESTED = Code("ledger-column-untested", "caution", "A column of a ledger could not be tested.")
LEDGER_SIGN = Code("ledger-sign", "note", "A ledger writes VaR as a negative number.", graded=True)
LEDGER_BLANKS = Code("ledger-blanks", "caution", "A ledger has blank figures, each of which counts as an exception.")
LEDGER_UNITS = Code("ledger-units", "serious", "A ledger's VaR and P&L do not look to be in the same units.")
ATTRIBUTION_SHORT = Code("attribution-short", "caution", "The P&L attribution test has under 250 days.")


@dataclass(frozen=True, eq=False)
class Validation:
    judged: tuple[Judged, ...]
    var_signs: tuple[str, ...]  # For each record: how the file writes a loss, "positive" or "negative".
    attribution: Attribution | None
    findings: tuple[Finding, ...]


def run_validation(ledger: Market | None, request: ValidateRequest, job: Job) -> Validation:
    if ledger is None:
        raise InputError("There is no daily P&L and VaR to test. Import a file with a date, P&L and VaR on each row.")
    terms, findings = request.terms, list(ledger.findings)
    dates, columns = _aligned(ledger, terms)
    if not columns.keys() & PNL_KINDS:
        raise InputError("The file has no actual or hypothetical P&L. Head its column 'P&L' or 'Hypothetical P&L'.")
    findings += _absent_days(dates)
    records, signs = [], []
    for confidence, name in _var_columns(columns, terms, findings).items():
        var, sign = _as_losses(columns[name], "VaR", confidence, findings)
        es = _es(columns, name, confidence, var, findings)
        kinds = [
            Record(MODEL, confidence, dates, columns[column], var, es, pnl_kind=kind)
            for column, kind in PNL_KINDS.items()
            if column in columns
        ]
        worse, *other = sorted(kinds, key=lambda record: -record.exceptions)
        records.append(replace(worse, other=other[0] if other else None))
        signs.append(sign)
        findings += [text for record in kinds for text in _record_findings(record)]
    attribution = _attribution(columns, findings)
    judged = judge_all(records, request.judging, job)
    return Validation(judged, tuple(signs), attribution, tuple(dict.fromkeys(findings)))


def _aligned(ledger: Market, terms: LedgerTerms) -> tuple[Days, dict[str, Floats]]:
    """The chosen days, with each forecast on the row of the P&L that it covers."""
    lag = int(terms.var_dated == "made")
    dates = ledger.dates[lag:]
    chosen = np.ones(len(dates), bool)
    if terms.from_:
        chosen &= dates >= np.datetime64(terms.from_)
    if terms.to:
        chosen &= dates <= np.datetime64(terms.to)
    if not chosen.any():
        span = f"Choose dates (--from, --to) between {dates[0]} and {dates[-1]}." if len(dates) else "Add more rows."
        raise InputError(f"There is no day to test. {span}", option="validate.from" if terms.from_ else "validate.to")
    columns = {}
    for name, values in zip(ledger.names, ledger.values.T, strict=True):
        if name.split()[0] in ("var", "es"):
            columns[name] = values[: len(dates)][chosen]
        else:
            columns[name] = values[lag:][chosen] * (-1 if terms.losses_positive else 1)
    return dates[chosen], {name: values for name, values in columns.items() if np.isfinite(values).any()}


def _absent_days(dates: Days) -> Iterator[Finding]:
    """Leaving out a bad fortnight must not be a quiet way to turn the light green."""
    gaps = np.flatnonzero(np.diff(dates).astype(int) > LONGEST_HOLIDAY)
    if spans := [f"{dates[gap]} to {dates[gap + 1]}" for gap in gaps]:
        yield LEDGER_DAYS_MISSING(
            f"The file skips from {listed(spans, 4)}. Days with no row are not counted, so they may hide exceptions."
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
                    f"The {title} is missing on {counted(len(days), 'day')} ({listed(map(str, days), 4)}). Each "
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
                f"P&L attribution has {counted(found.days, 'day')}, and its thresholds are set for {YEAR}."
            )
        )
    return found
