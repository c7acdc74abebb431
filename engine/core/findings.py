"""A doubt as a value: what was seen, whom it concerns, how much it matters, and what would cure it."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Literal

from engine.core.errors import InputError
from engine.core.wording import listed

Severity = Literal["serious", "caution", "note"]
SEVERITIES: tuple[Severity, ...] = ("serious", "caution", "note")
# Shares of the headline figure.
SERIOUS_EFFECT, CAUTION_EFFECT = 0.1, 0.01
MOST_ALIKE = 5


@dataclass(frozen=True)
class Cure:
    """A correction to the data as `--remedy` takes it or, with `option`, the text to give that setting."""

    title: str
    text: str
    option: str = ""

    @property
    def flag(self) -> str:
        return "--" + (self.option.partition(".")[2].replace("_", "-") or "remedy")

    def __str__(self) -> str:
        return f"{self.flag} {self.text}" if self.option else self.text


@dataclass(frozen=True)
class Finding:
    code: str
    severity: Severity
    message: str
    subjects: tuple[str, ...] = ()  # Series, or the ids of positions.
    amount: float | None = None  # By how much the headline figure may be wrong.
    remedies: tuple[Cure, ...] = ()
    # The share of its subjects' own risk that may be wrong. From that and a book comes `effect`,
    doubt: float | None = None
    effect: float | None = None  # which is the share of the headline figure.
    accepted: str | None = None  # The reason with which a user has acknowledged it.

    @property
    def stands(self) -> bool:
        """Whether it stops a strict run."""
        return self.severity == "serious" and self.accepted is None

    def weighed(self, effect: float, headline: float | None = None) -> "Finding":
        """Graded by the share of the headline figure that is at stake."""
        severity = SEVERITIES[(effect < SERIOUS_EFFECT) + (effect < CAUTION_EFFECT)]
        amount = self.amount if headline is None else effect * abs(headline)
        return replace(self, severity=severity, effect=effect, amount=amount)

    def renamed(self, old: str, new: str) -> "Finding":
        cures = tuple(replace(cure, text=cure.text.replace(f":{old}=", f":{new}=", 1)) for cure in self.remedies)
        return replace(self, subjects=tuple(new if name == old else name for name in self.subjects), remedies=cures)

    def within(self, place: str) -> "Finding":
        """As it reads beside the findings of other models, books or scenarios."""
        return replace(self, message=f"{place}: {self.message}")


CODES: dict[str, "Code"] = {}


@dataclass(frozen=True)
class Code:
    """A kind of finding, declared beside the check that raises it. Scripts rely on `name`, so it never changes.

    Where a finding has a `doubt` and the result has a book, its effect on that book replaces `severity`.
    """

    name: str
    severity: Severity
    meaning: str  # For the manual's list.
    doubt: float | None = None
    graded: bool = False  # Its check gives each finding a doubt, an effect or a severity of its own.

    def __post_init__(self) -> None:
        if CODES.setdefault(self.name, self) != self:
            raise ValueError(f"The code {self.name} is declared twice.")

    def __call__(
        self,
        message: str,
        subjects: Iterable[str] = (),
        *,
        remedies: Iterable[Cure] = (),
        severity: Severity | None = None,
        doubt: float | None = None,
        amount: float | None = None,
    ) -> Finding:
        names = tuple(dict.fromkeys(map(str, subjects)))
        doubt = self.doubt if doubt is None and severity is None else doubt
        return Finding(self.name, severity or self.severity, message, names, amount, tuple(remedies), doubt)


UNGRADED = Code("ungraded", "caution", "A warning that was stored before findings had codes.")


@dataclass(frozen=True)
class Acceptance:
    code: str
    subjects: tuple[str, ...]  # None at all: whatever the subject.
    reason: str


def parse_acceptance(text: str, names: Iterable[str] = ()) -> Acceptance:
    """`CODE[:SUBJECT]=REASON`. A subject may hold an equals sign, as EURUSD=X does, so `names` say where it ends."""
    if match := re.fullmatch(r"\s*([a-z][a-z0-9-]*)\s*([:=])(.*)", text, re.DOTALL | re.IGNORECASE):
        code, sign, rest = match.groups()
        known = [name for name in names if rest.casefold().startswith(f"{name}=".casefold())]
        subject = max(known, key=len, default=rest.partition("=")[0]) if sign == ":" else ""
        reason = rest[len(subject) + (sign == ":") :].strip()
        if reason and (subject.strip() or sign == "="):
            return Acceptance(code.lower(), (subject.strip(),) if subject else (), reason)
    raise InputError(f"--accept cannot be '{text}': write CODE=REASON or CODE:SUBJECT=REASON, and give the reason.")


def with_acceptances(held: Sequence[Acceptance], new: Sequence[Acceptance]) -> tuple[Acceptance, ...]:
    """A new reason replaces the old one."""
    return tuple({(each.code, each.subjects): each for each in (*held, *new)}.values())


def without_acceptances(held: Sequence[Acceptance], finding: Finding) -> tuple[Acceptance, ...]:
    subjects = set(map(str.casefold, finding.subjects))
    return tuple(
        each
        for each in held
        if each.code != finding.code or (each.subjects and subjects.isdisjoint(map(str.casefold, each.subjects)))
    )


def reason_for(finding: Finding, acceptances: Sequence[Acceptance]) -> str | None:
    """A finding with several subjects is accepted only once all of them are."""
    own = [each for each in acceptances if each.code == finding.code]
    reasons = {subject.casefold(): each.reason for each in own for subject in each.subjects}
    if finding.subjects and all(subject.casefold() in reasons for subject in finding.subjects):
        return "; ".join(dict.fromkeys(reasons[subject.casefold()] for subject in finding.subjects))
    return next((each.reason for each in own if not each.subjects), None)


def about(findings: Iterable[Finding], names: Collection[str]) -> tuple[Finding, ...]:
    """Those that concern these series, or no series in particular."""
    wanted = set(names)
    return tuple(
        replace(finding, subjects=own) if finding.subjects else finding
        for finding in findings
        if (own := tuple(name for name in finding.subjects if name in wanted)) or not finding.subjects
    )


def gravest_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each once, at its gravest."""
    ranked = sorted(findings, key=lambda f: (SEVERITIES.index(f.severity), f.accepted is not None, -(f.effect or 0)))
    once: dict[str, Finding] = {}
    for finding in ranked:
        once.setdefault(finding.message, finding)
    return tuple(once.values())


def settled(findings: Iterable[Finding], acceptances: Sequence[Acceptance] = ()) -> tuple[Finding, ...]:
    """As a result shows them: acknowledged, in order, and with a long run of one lesser kind cut short."""
    ranked = gravest_first(replace(each, accepted=reason_for(each, acceptances)) for each in findings)
    kept: list[Finding] = []
    for severity, level in groupby(ranked, lambda finding: finding.severity):
        alike: dict[str, list[Finding]] = {}
        for finding in level:
            earlier = alike.setdefault(finding.code, [])
            if severity == "serious" or finding.accepted or not finding.subjects:
                kept.append(finding)
                continue
            earlier.append(finding)
            kept += [finding] if len(earlier) <= MOST_ALIKE else []
        kept += [_as_one(rest) for own in alike.values() if (rest := own[MOST_ALIKE:])]
    return tuple(kept)


def _as_one(findings: Sequence[Finding]) -> Finding:
    first, subjects = findings[0], tuple(dict.fromkeys(name for each in findings for name in each.subjects))
    if len(findings) == 1:
        return first
    message = f"{len(findings):,} more findings of the kind {first.code} concern {listed(subjects, 12)}."
    return Finding(first.code, first.severity, message, subjects)


def finding_figures(finding: Finding) -> dict[str, Any]:
    """As the JSON has it."""
    return {
        "code": finding.code,
        "severity": finding.severity,
        "message": finding.message,
        "subjects": list(finding.subjects),
        "amount": finding.amount,
        "remedies": [str(cure) for cure in finding.remedies],
        "accepted": finding.accepted,
    }
