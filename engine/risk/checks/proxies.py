"""What do proxies and filled pasts leave out of this result?"""

import math
from collections.abc import Iterator

import numpy as np

from engine.core.findings import Code, Cure, Finding
from engine.core.wording import listed, percent
from engine.market.listings import PAST_FILLED
from engine.portfolio.grading import LARGEST_EFFECT
from engine.portfolio.proxy_rules import OPTION, parse_rule, rule_text
from engine.portfolio.specific import Specific, following
from engine.risk.checks.case import Case, Check

USUAL_SPECIFIC = 0.3  # A single share's, by the year.
TAIL_DEVIATIONS = 2.33

SPECIFIC_LEFT_OUT = Code(
    "specific-left-out",
    "caution",
    "Holdings that follow a proxy have no risk of their own in this result.",
    graded=True,
)


def specific_left_out(case: Case) -> Iterator[Finding]:
    book, sleeves = case.book, list(following(case.book))
    ids = [book.ids[member] for sleeve, _ in sleeves for member in sleeve.members.tolist()]
    if ids and case.purpose == "backtest":
        yield SPECIFIC_LEFT_OUT(
            f"{listed(ids)}: with no history, both the forecasts and the P&L are those of the proxy alone. The "
            "backtest cannot show whether the beta or the specific risk is right.",
            ids,
            doubt=USUAL_SPECIFIC,
        )
    elif ids and case.purpose == "stress":
        text = "each moves by its beta times its proxy's move, and not by anything of its own"
        yield SPECIFIC_LEFT_OUT(f"{listed(ids)}: {text}.", ids, severity="note")
    elif unsaid := [book.ids[m] for s, p in sleeves for m in s.members[np.isnan(p.specific[:, 0])].tolist()]:
        yield _unsaid(case, unsaid)


def _unsaid(case: Case, ids: list[str]) -> Finding:
    counted, usual = (Specific.of(case.book, unsaid) for unsaid in (0.0, USUAL_SPECIFIC))
    variance = sum(sign * each.deviation**2 for sign, each in ((1, usual), (-1, counted)) if each)
    headline = abs(case.headline or 0.0)
    added = math.hypot(headline, TAIL_DEVIATIONS * math.sqrt(max(variance, 0.0) * case.horizon)) - headline
    market = case.desk.market
    rules = [rule for rule in map(parse_rule, case.valuation.proxy) if rule.specific is None]
    leaders = {case.book.history.with_crosses.names[f] for s, _ in following(case.book) for f in s.inputs[0]}
    cures = [
        Cure(
            f"Specific risk of {percent(USUAL_SPECIFIC)}" + f" for {rule.sides(market)[0]}" * (len(rules) > 1),
            rule_text(rule.pairing, rule.beta, USUAL_SPECIFIC),
            OPTION,
        )
        for rule in rules
        if rule.sides(market)[1] in leaders
    ]
    finding = SPECIFIC_LEFT_OUT(
        f"{listed(ids)}: the proxy gives no specific risk. A share's usual {percent(USUAL_SPECIFIC)} a year would add "
        f"about {float(f'{added:.2g}'):,.0f}. Give it in the proxy (--proxy), or specific=0 if there is none.",
        ids,
        remedies=cures[:3],
        amount=added,
    )
    return finding.weighed(added and added / max(headline, added / LARGEST_EFFECT))


def filled_days_tested(case: Case) -> Iterator[Finding]:
    dates = case.book.history.dates[case.days.start : case.days.stop]
    for listing in case.book.history.listings if case.purpose == "backtest" else ():
        if share := float((dates < np.datetime64(listing.first)).mean()):
            yield PAST_FILLED(
                f"{listing.name} was not listed until {listing.first}. Its earlier days in this backtest are made up "
                "from its later ones, and test nothing about it.",
                [listing.name],
                doubt=share,
            )


CHECKS: tuple[Check, ...] = (specific_left_out, filled_days_tested)
