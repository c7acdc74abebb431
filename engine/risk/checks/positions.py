"""Do the positions' terms make sense, and what does the figure leave out?"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.findings import CAUTION_EFFECT, Code, Finding
from engine.core.settings import parse_number
from engine.core.wording import listed
from engine.market.currencies import pair_of
from engine.market.history import ENOUGH_CHANGES
from engine.portfolio.book import Sleeve, ageing_years
from engine.portfolio.editing import with_cells
from engine.portfolio.followers import in_own_terms
from engine.portfolio.grading import LARGEST_EFFECT
from engine.portfolio.instruments.american import American
from engine.portfolio.instruments.european import European
from engine.portfolio.instruments.linear import Linear
from engine.portfolio.instruments.option import Option
from engine.portfolio.instruments.snapshot import FARTHEST_STRIKE
from engine.portfolio.percentages import doubtful
from engine.portfolio.specific import following
from engine.risk.checks.case import Case, Check

PREMIUM_IMPLAUSIBLE = Code(
    "premium-implausible", "serious", "A premium implies a volatility far from any in the last year.", graded=True
)
VOLATILITY_IMPLAUSIBLE = Code(
    "volatility-implausible", "serious", "An option's volatility is far from any in the last year.", graded=True
)
STRIKE_INVERTED = Code(
    "strike-inverted", "serious", "A strike on a currency pair looks to be quoted the other way up.", graded=True
)
PERCENT_OR_DECIMAL = Code(
    "percent-or-decimal", "serious", "A rate or a coupon such as 0.125 could mean 12.5% or 0.125%.", graded=True
)
VEGA_LEFT_OUT = Code(
    "vega-left-out", "caution", "Options have fixed volatilities, so the figure leaves out their vega.", graded=True
)
RATES_BLANK = Code("rates-blank", "caution", "A forward has no interest rates, so it is valued as if they were zero.")

_VOLATILITY_FROM = {
    "price": (
        PREMIUM_IMPLAUSIBLE,
        "Give the premium for one unit and in the series' own currency, not in coins or for a whole contract; or give "
        "the volatility.",
    ),
    "volatility": (VOLATILITY_IMPLAUSIBLE, "Give it for a year, as 20% or 0.2."),
}

FAR = 4.0  # Times the underlying's own volatility, or that share of it.
LEAST_TIME_VALUE = 0.01  # Of the level. Under it, one tick in the wings implies any volatility.
# A one-month implied volatility moves by about this share of itself in a day, and a longer one by less.
VOLATILITY_MOVE, MONTH, TERM_DECAY = 0.05, 1 / 12, 0.35
TAIL_DEVIATIONS = 2.33
BUMP = 1e-4
LEAST_MONEY = 0.5  # Less is shown as nothing.
LEAST_INVERSION = 0.2  # In logarithms. Nearer to parity, an old strike can look like the inverse by chance.


def implausible_volatilities(case: Case) -> Iterator[Finding]:
    """Catches a premium in coins or for a whole contract, and a volatility of one day or with a stray percent sign."""
    book = case.book
    if not book.has_options:
        return
    quoted, typed = (np.array(list(map(bool, book.cells(column)))) for column in ("price", "volatility"))
    recent = book.input_volatilities[-ENOUGH_CHANGES:]
    calm, usual, wild = np.quantile(recent, [0.1, 0.5, 1.0], axis=0)[:, :, None]
    odd: dict[int, str] = {}
    for sleeve, option in _fixed_options(book.sleeves):
        factors, spot, implied = sleeve.inputs[0], sleeve.levels[0], option.volatility
        given = np.where(typed[sleeve.members], implied[:, 0] > 0, quoted[sleeve.members])
        if option.normal or not (given & ((FAR * implied < calm[factors]) | (implied > 1))[:, 0]).any():
            continue
        own, at_calm, at_wild = (option.worth(spot, v, option.term) for v in (implied, calm[factors], wild[factors]))
        low = (FAR * implied < calm[factors]) & (at_calm > FAR * own)
        high = (implied > np.maximum(FAR * wild[factors], 1)) & (own - at_wild > LEAST_TIME_VALUE * spot)
        for row in np.flatnonzero((low | high)[:, 0] & given).tolist():
            member = int(sleeve.members[row])
            whence = "it is priced at" if typed[member] else f"a premium of {sleeve.prices[row]:.6g} implies"
            odd[member] = (
                f"{whence} a volatility of {100 * implied[row, 0]:.3g}%, where "
                f"{book.history.with_crosses.names[factors[row]]} moves by {usual[factors[row], 0]:.0%} a year"
            )
    for column, (code, cure) in _VOLATILITY_FROM.items():
        if members := [member for member in odd if typed[member] == (column == "volatility")]:
            names = [book.ids[member] for member in members]
            finding = code(
                f"{listed(names, 3)}: {'for the first, ' * (len(names) > 1)}{odd[members[0]]}. {cure}", names
            )
            yield _against(case, finding, column, dict.fromkeys(members, ""))


def inverted_strikes(case: Case) -> Iterator[Finding]:
    """A strike of 0.77 on GBPUSD at 1.30. Further from parity, an inverse is plain from its size alone."""
    book, market = case.book, case.desk.market
    pairs = {info.name for info in market.series if pair_of(info)}
    series, names, seen = book.history.with_crosses.names, [], ""
    for sleeve in book.sleeves if pairs else ():
        if not isinstance(pricer := sleeve.pricer, Linear | Option):
            continue
        strikes, levels = pricer.strike[:, 0], sleeve.levels[0][:, 0]
        with np.errstate(all="ignore"):
            apart, if_turned = np.abs(np.log(strikes / levels)), np.abs(np.log(strikes * levels))
        near = (apart > LEAST_INVERSION) & (apart < np.log(FARTHEST_STRIKE)) & (if_turned < apart / 4)
        for row in np.flatnonzero(near).tolist():
            if (name := series[sleeve.inputs[0, row]]) in pairs:
                names.append(book.ids[sleeve.members[row]])
                seen = seen or f"a strike of {strikes[row]:g} is near the inverse of {name}, at {levels[row]:.5g}"
    if names:
        text = f"{listed(names, 3)}: {'for the first, ' * (len(names) > 1)}{seen}. Quote it as the pair is quoted."
        yield STRIKE_INVERTED(text, names, doubt=1.0)


def unsettled_percentages(case: Case) -> Iterator[Finding]:
    for column in ("coupon", "rate", "dividend_yield"):
        cells = case.book.cells(column)
        if unsure := doubtful(cells):
            other = {member: f"{cell}%" for member, cell in enumerate(cells) if cell in unsure}
            names, text = [case.book.ids[member] for member in other], cells[next(iter(other))]
            finding = PERCENT_OR_DECIMAL(
                f"{listed(names, 3)}: a {column.replace('_', ' ')} of {text} was read as a decimal, "
                f"{100 * parse_number(text):g}%, and could be {text}%. Write it with a percent sign.",
                names,
            )
            yield _against(case, finding, column, other)


def vega_left_out(case: Case) -> Iterator[Finding]:
    """Each underlying's volatility is taken to move on its own, and apart from the rest of the book's risk."""
    book = case.book
    if case.purpose != "var" or case.headline is None:
        return
    series = book.history.with_crosses.names
    daily, vegas = np.zeros((2, len(series)))
    for sleeve, option in _fixed_options(map(in_own_terms, book.sleeves)):
        rise = option.worth(sleeve.levels[0], option.volatility + BUMP * option.whole, option.term)
        rise = rise - option.worth(sleeve.levels[0], option.volatility, option.term)
        vega = rise[:, 0] / BUMP * sleeve.units * sleeve.rate
        np.add.at(vegas, sleeve.inputs[0], vega / 100)
        np.add.at(daily, sleeve.inputs[0], vega * _volatility_moves(option, case))
    missing = TAIL_DEVIATIONS * float(np.linalg.norm(daily))
    added = float(np.hypot(case.headline, missing)) - abs(case.headline)
    if added >= LEAST_MONEY and (effect := _share(added, case.headline)) >= CAUTION_EFFECT:
        order = np.argsort(-np.abs(daily))
        names = [series[factor] for factor in order if abs(daily[factor]) > 0.1 * abs(daily[order[0]])]
        followed = " or its followers" * any(following(book))
        finding = VEGA_LEFT_OUT(
            f"Options on {listed(names, 3)}{followed} have fixed volatilities, so the figure leaves out their vega "
            f"({vegas[order[0]]:,.0f} a point on {names[0]}). Usual moves in implied volatility would add about "
            f"{float(f'{added:.2g}'):,.0f}. To count them, name an implied-volatility series under volatility.",
            names,
        )
        yield finding.weighed(effect, case.headline)


def blank_rates(case: Case) -> Iterator[Finding]:
    book = case.book
    if "forward" not in map(str.lower, set(book.cells("type"))):
        return
    rates, yields, factors = (book.cells(column) for column in ("rate", "dividend_yield", "factor"))
    pairs = {info.name for info in case.desk.market.series if pair_of(info)}
    names, per_point = [], 0.0
    for sleeve in book.sleeves:
        if isinstance(pricer := sleeve.pricer, Linear):
            for row in np.flatnonzero((pricer.term > MONTH) & (pricer.on_future == 0)).tolist():
                member = sleeve.members[row]
                if not rates[member] or (factors[member] in pairs and not yields[member]):
                    names.append(book.ids[member])
                    per_point += abs(sleeve.units[row] * sleeve.rate * (pricer.strike * pricer.term)[row, 0]) / 100
    if names:
        yield RATES_BLANK(
            f"{listed(names, 3)}: a blank interest rate counts as zero, so the forward is valued without its carry, "
            f"which is about {float(f'{per_point:.2g}'):,.0f} for each point of rates. Fill in rate and, for a "
            "currency, the foreign rate under dividend_yield.",
            names,
        )


def _fixed_options(sleeves: Iterable[Sleeve]) -> Iterator[tuple[Sleeve, Option]]:
    """An American option is stood in for by its European twin, which is near enough and forty times as quick."""
    for sleeve in sleeves:
        if isinstance(option := sleeve.pricer, Option) and not option.floating:
            if isinstance(option, American):
                option = European(**{field.name: getattr(option, field.name) for field in fields(European)})
            yield sleeve, option


def _volatility_moves(option: Option, case: Case) -> Floats:
    """A standard deviation of each. What expires within the horizon is settled, whatever its volatility does."""
    level = option.volatility / np.where(option.whole, option.whole, np.inf)
    share = VOLATILITY_MOVE * np.sqrt(case.horizon) * (MONTH / np.maximum(option.term, MONTH)) ** TERM_DECAY
    return np.where(option.term > ageing_years(case.horizon, case.book.history), level * share, 0.0)[:, 0]


def _against(case: Case, finding: Finding, column: str, cells: Mapping[int, str]) -> Finding:
    """Graded by how far the headline moves if those members had these cells."""
    if case.rerun is None or case.headline is None:
        return replace(finding, doubt=1.0)
    portfolio = case.book.portfolio
    lines = [(int(case.book.places[member]), [text]) for member, text in cells.items()]
    other = replace(case.desk, portfolio=with_cells(portfolio, [portfolio.columns.index(column)], lines))
    try:
        change = abs(case.rerun(other, case.valuation) - case.headline)
    except InputError:
        return replace(finding, doubt=1.0)
    return replace(finding.weighed(_share(change, case.headline)), amount=change)


def _share(amount: float, headline: float) -> float:
    return amount and amount / max(abs(headline), amount / LARGEST_EFFECT)


CHECKS: tuple[Check, ...] = (
    implausible_volatilities,
    inverted_strikes,
    unsettled_percentages,
    vega_left_out,
    blank_rates,
)
