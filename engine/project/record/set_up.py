"""The official set-up: the settings with which every day is closed, whatever has been explored since."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from engine.analyses import catalogue
from engine.analyses.in_force import settings_in_force
from engine.core.codec import DecodeError, decode, encode
from engine.core.errors import InputError
from engine.core.findings import Code, Finding
from engine.core.settings import Options, Setting, SettingGroup
from engine.core.wording import listed, percent
from engine.portfolio.table import Portfolio
from engine.portfolio.valuation import Valuation
from engine.project.record.entries import SetUp
from engine.project.runs import check_bounds
from engine.risk.limits.basis import with_terms_fixed
from engine.risk.limits.terms import MEASURES, parse_limit
from engine.risk.limits.terms import OPTION as LIMITS
from engine.risk.request import RiskRequest
from engine.risk.stress.request import StressRequest

AS_OF, NAV = "valuation.as_of", "valuation.nav"
DAILY = (AS_OF, NAV)  # These belong to a day.
_UNOFFICIAL = (*DAILY, "stress.detail")

SET_UP_DIFFERS = Code(
    "set-up-differs",
    "note",
    "The project's settings are not the official ones, with which the day was closed.",
    graded=True,
)


def set_up_groups() -> tuple[type[SettingGroup], ...]:
    return tuple(dict.fromkeys(group for name in ("var", "stress") for group in catalogue.analysis(name).groups))


@cache
def official_settings() -> dict[str, Setting]:
    return {s.key: s for group in set_up_groups() for s in group.settings() if s.key not in _UNOFFICIAL}


def official_options(options: Options, portfolio: Portfolio) -> dict[str, str]:
    """Those of a project's settings that a set-up holds."""
    own = {key: text for key, text in options.items() if key in official_settings() and text.strip()}
    return dict(with_terms_fixed(own, portfolio))


def set_up_from(options: Options, portfolio: Portfolio) -> SetUp:
    own = official_options(options, portfolio)
    risk = RiskRequest.read(own)
    nameless = {name for name, row in zip(portfolio.ids, portfolio.rows, strict=True) if not row[0]}
    if by_row := [name for name in risk.valuation.exclude if name in nameless]:
        raise InputError(
            f"The official set-up cannot exclude {listed(by_row)}, since tomorrow another position may be there. "
            "Give the position an id, and exclude that.",
            option="valuation.exclude",
        )
    return SetUp(own, encode(risk), encode(StressRequest.read(own)))


def setting_differences(before: Options, after: Options) -> list[tuple[str, str, str]]:
    """The title of each official setting that differs, with its two values."""
    found = []
    for key, setting in official_settings().items():
        old, new = (setting.read(options.get(key, "")) for options in (before, after))
        if old != new:
            if key == LIMITS:
                old, new = ([limit_words(text) for text in own] for own in (old, new))
                old, new = (tuple(t for t in own if t not in other) for own, other in ((old, new), (new, old)))
            if old != new:
                found.append((setting.title, _shown(setting, old, before), _shown(setting, new, after)))
    return found


def limit_words(text: str) -> str:
    limit = parse_limit(text)
    name = " ".join(filter(None, [MEASURES[limit.measure], limit.qualifier, limit.book and f"in {limit.book}"]))
    terms = ", ".join(f"{term} {value}" for term, value in limit.terms)
    return f"{name} up to {limit.amount:,.15g}{f' ({terms})' * bool(terms)}"


def _shown(setting: Setting, value: Any, options: Options) -> str:
    if value is None:
        usual = settings_in_force(set_up_groups(), options, {}).get(setting.key)
        return usual.words(usual.default) if usual else "not used"
    if setting.name == "confidence":
        return ", ".join(map(percent, value if setting.many else [value]))
    if setting.choices:
        return setting.words(value)
    return setting.text(value).replace("\n", "; ") or setting.blank or "none"


def exploring_findings(set_up: SetUp, options: Options, portfolio: Portfolio) -> Iterator[Finding]:
    own = official_options(options, portfolio)
    if differences := setting_differences(set_up.options, own):
        named = listed(f"{title.lower()} {official}, not {other}" for title, official, other in differences)
        # A limit that was meant to be in force is more than exploring.
        yield SET_UP_DIFFERS(
            f"The day is closed with the official set-up: {named}. To adopt the project's settings, change the set-up, "
            "with a reason.",
            severity="note" if own.get(LIMITS) == set_up.options.get(LIMITS) else "caution",
        )


def requests_for(set_up: SetUp, daily: Options, portfolio: Portfolio) -> tuple[RiskRequest, StressRequest]:
    """An exclusion lapses on a day when its position is not held."""
    try:
        risk, stress = decode(RiskRequest, set_up.risk), decode(StressRequest, set_up.stress)
    except DecodeError as fault:
        raise InputError(f"The official set-up cannot be read: {fault}.") from None
    check_bounds((risk, stress))
    held = set(portfolio.ids)
    exclude = tuple(name for name in risk.valuation.exclude if name in held)
    valuation = replace(risk.valuation, exclude=exclude, **Valuation.given(daily))
    return replace(risk, valuation=valuation), replace(stress, valuation=valuation)
