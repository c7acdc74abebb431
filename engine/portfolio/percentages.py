"""Whether the bare numbers in a column of coupons, rates, yields or volatilities are percentages."""

from collections.abc import Iterable, Sequence

from engine.core.settings import parse_number
from engine.portfolio.position import HIGHEST_BARE_RATE, HIGHEST_BARE_VOLATILITY

SHARES = ("volatility", "rate", "dividend_yield", "coupon")
SURELY_PERCENT = 1.0, 20.0  # Below, it may be a high rate as a decimal; above, a low one in basis points.
HIGHEST_PERCENT_RATE = 100.0
# As decimals. No money market has paid less than the first; a commodity's storage can cost the second.
LOWEST_RATE, LOWEST_YIELD = -0.02, -0.15
LEAST_DOUBTFUL = 0.1  # From here up, a bare rate is about as likely to be a low percentage as a high decimal.


def bare_numbers(texts: Iterable[str]) -> dict[str, float]:
    """The cells that are numbers with no percent sign. Zero is the same either way."""
    numbers = {}
    for text in dict.fromkeys(texts):
        try:
            if not text.endswith("%") and (number := parse_number(text)):
                numbers[text] = number
        except ValueError:
            continue
    return numbers


def proof_of_percent(column: str, texts: Iterable[str]) -> str | None:
    """A cell that makes no sense as a decimal, and so settles its whole column."""
    numbers = bare_numbers(texts)
    if column == "volatility":
        return next((text for text, number in numbers.items() if number > HIGHEST_BARE_VOLATILITY), None)
    if any(abs(number) > HIGHEST_PERCENT_RATE for number in numbers.values()):
        return None
    low, high = SURELY_PERCENT
    decimals = has_decimals(numbers.values())
    lowest = LOWEST_YIELD if column == "dividend_yield" or decimals else LOWEST_RATE
    for text, number in numbers.items():
        small_coupon = column == "coupon" and HIGHEST_BARE_RATE < number < low and not decimals
        if low <= number <= high or -high <= number < lowest or small_coupon:
            return text
    return None


def has_decimals(numbers: Iterable[float]) -> bool:
    """Whether any is a usual rate as a decimal, and would be an unusual one as a percentage."""
    return any(0 < number < LEAST_DOUBTFUL for number in numbers)


def doubtful(texts: Iterable[str]) -> set[str]:
    """The cells of a column of rates that nothing in it settles."""
    numbers = bare_numbers(texts)
    if has_decimals(numbers.values()):
        return {text for text, number in numbers.items() if number <= -LEAST_DOUBTFUL}
    return {text for text, number in numbers.items() if abs(number) >= LEAST_DOUBTFUL}


def as_percentages(texts: Sequence[str]) -> list[str]:
    bare = bare_numbers(texts)
    return [f"{text}%" if text in bare else text for text in texts]


def entered(column: str, texts: Sequence[str], held: Sequence[str]) -> list[str]:
    """New cells for a column that has the `held` ones, with a percent sign wherever the two together show one."""
    if column not in SHARES:
        return list(texts)
    if proof_of_percent(column, texts):
        return as_percentages(texts)
    in_percent = any(text.endswith("%") for text in held) and not has_decimals(bare_numbers(held).values())
    if column != "volatility" and in_percent and doubtful(texts):
        return as_percentages(texts)
    return list(texts)
