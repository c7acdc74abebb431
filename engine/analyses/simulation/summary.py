"""The headline of a run, and its figures side by side."""

from fractions import Fraction

from engine.analyses.basis import in_currency
from engine.core.wording import money, percent
from engine.documents.document import Cell, Column, Table, Text
from engine.risk.measures import tail_share
from engine.risk.run import RiskResult

VAR_HELP = "Value at risk: the loss that is exceeded only in the worst share of outcomes."
ES_HELP = "Expected shortfall: the average loss in the outcomes that reach the VaR."
INTERVAL_HELP = "With 95% confidence, the VaR that endless scenarios would give lies between these."
RESAMPLED = (
    "Paths of past days reuse the same days, so their interval shows the error of simulation alone. The one-day "
    "interval is the better guide to how well history pins the figure down."
)


def headline(result: RiskResult, horizon: int) -> list[Text]:
    run, base = result.runs[0], result.book.base
    estimate = run.estimates[0]
    odds = Fraction(str(tail_share(estimate.confidence)))
    total = next((n for n in (100, 1000, 10_000) if (odds * n).denominator == 1), odds.denominator)
    good = f"{int(total * (1 - odds)):,}"
    if horizon == 1:
        opening, period = f"On {good} days in {total:,}, tomorrow's", "days"
    else:
        opening, period = f"In {good} periods in {total:,}, the {horizon}-day", "periods"
    if estimate.var < 0:
        sentence = f"{opening} gain is at least {money(-estimate.var, base)}."
    else:
        sentence = f"{opening} loss stays under {money(estimate.var, base)}."
    average = f"a {'loss' if estimate.es >= 0 else 'gain'} of {money(abs(estimate.es), base)}"
    worth = money(float(result.book.values.sum()), base)
    return [
        Text(sentence, "headline"),
        Text(
            f"The other {period} average {average}. This is the {run.model.name} model, on a book worth {worth} at "
            f"the close of {result.book.history.as_of}."
        ),
    ]


def results_table(result: RiskResult, nav: float | None = None) -> Table:
    base = result.book.base
    beside_paths = any(run.square_root for run in result.runs)
    columns = [
        Column("Model", "text"),
        Column("Confidence", "text"),
        Column(in_currency("VaR", base), "money", VAR_HELP),
        Column("Interval low", "money", INTERVAL_HELP),
        Column("Interval high", "money", INTERVAL_HELP),
        Column(in_currency("ES", base), "money", ES_HELP),
        Column("Scenarios", "integer", "Blank for a model that uses a formula."),
    ]
    if beside_paths:
        columns.insert(6, Column("VaR by √time", "money", "The one-day VaR times the square root of the horizon."))
    if nav:
        columns[-1:-1] = [Column(f"{name} of net assets", "percent") for name in ("VaR", "ES")]
    rows = []
    for run in result.runs:
        for index, estimate in enumerate(run.estimates):
            row: list[Cell] = [run.model.name, percent(estimate.confidence), estimate.var]
            row += [*(estimate.interval or (None, None)), estimate.es]
            row += [(run.square_root or run.estimates)[index].var] if beside_paths else []
            row += [estimate.var / nav, estimate.es / nav] if nav else []
            rows.append([*row, run.simulated.scenarios.count if run.simulated else None])
    resampled = any(run.square_root and run.model.method == "historical" for run in result.runs)
    return Table("Value at risk and expected shortfall", columns, rows, RESAMPLED * resampled, key="results")
