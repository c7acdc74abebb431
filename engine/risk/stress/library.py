"""The project's named scenarios.

A project stores only how its library differs from the standard one, so nothing leaves it unless it is removed by name.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from engine.core.errors import InputError
from engine.core.wording import counted, listed
from engine.risk.stress.crises import CRISES, Period
from engine.risk.stress.shocks import ALL_CRISES, WORST, Shock, parse_replay, parse_scenario

OPTION = "stress.library"
REMOVE, RENAME = "remove", "rename"


@dataclass(frozen=True)
class Kept:
    name: str
    what: str  # Shocks parted by semicolons, two dates, a crisis's key or "worst".

    @property
    def shocks(self) -> tuple[Shock, ...]:
        return parse_scenario(f"Kept: {self.what}")[1] if "=" in self.what else ()

    @property
    def period(self) -> Period | None:
        wanted = None if self.shocks else parse_replay(self.what)
        return replace(wanted, name=self.name) if isinstance(wanted, Period) else None


STANDARD = (*(Kept(crisis.name, key) for key, crisis in CRISES.items()), Kept("This book's worst periods", WORST))
_STANDARD = {kept.what: kept for kept in STANDARD}


@dataclass(frozen=True)
class Library:
    scenarios: tuple[Kept, ...] = STANDARD

    @property
    def lines(self) -> list[str]:
        """The edits that make it from the standard one."""
        names = {kept.what: kept.name for kept in self.scenarios}
        return [
            *(f"{REMOVE} {key}" for key in _STANDARD if key not in names),
            *(f"{RENAME} {s.what}={names[s.what]}" for s in STANDARD if names.get(s.what, s.name) != s.name),
            *(f"{kept.name}: {kept.what}" for kept in self.scenarios if kept.what not in _STANDARD),
        ]

    @property
    def contents(self) -> str:
        crises = sum(kept.what in CRISES for kept in self.scenarios)
        own = sum(kept.what not in _STANDARD for kept in self.scenarios)
        parts = [
            *[counted(crises, "crisis", "crises")] * bool(crises),
            *["this book's worst periods"] * any(kept.what == WORST for kept in self.scenarios),
            *[f"{counted(own, 'scenario')} of your own"] * bool(own),
        ]
        return listed(parts) or "nothing"

    def find(self, name: str) -> Kept | None:
        """By its name, or a standard one by its key."""
        wanted = name.strip().casefold()
        keyed = (kept for kept in self.scenarios if kept.what == wanted and wanted in _STANDARD)
        return next(keyed, None) or next((kept for kept in self.scenarios if kept.name.casefold() == wanted), None)

    def edited(self, lines: Iterable[str]) -> "Library":
        library = self
        for line in filter(str.strip, lines):
            try:
                verb, name, rest = parse_edit(line)
            except ValueError as cure:
                raise InputError(f"The library (--library) cannot take '{line}': {cure}.", option=OPTION) from None
            library = library._edited(verb, name, rest)
        names = [kept.name.casefold() for kept in library.scenarios]
        if twice := [kept.name for kept in library.scenarios if names.count(kept.name.casefold()) > 1]:
            raise InputError(f"The library has a scenario called {twice[0]} already. Use another name.", option=OPTION)
        return library

    def _edited(self, verb: str, name: str, rest: str) -> "Library":
        old = self.find(name)
        if verb == "restore":
            wanted = CRISES if name == ALL_CRISES else [name]
            return self._with(_STANDARD[key] for key in wanted if not self.find(key))
        if verb == "add":
            if name.casefold() in (*_STANDARD, ALL_CRISES) or (old and old.what in _STANDARD):
                raise InputError(f"{name} is the name of a standard scenario. Use another name.", option=OPTION)
            return self._swapped(old, Kept(name, rest)) if old else self._with([Kept(name, rest)])
        if verb == REMOVE and name.casefold() == ALL_CRISES:
            return Library(tuple(kept for kept in self.scenarios if kept.what not in CRISES))
        if old is None:
            if verb == REMOVE and name.casefold() in _STANDARD:
                return self
            held = listed((kept.name for kept in reversed(self.scenarios)), 6) or "nothing"
            raise InputError(f"The library has no scenario called '{name}'. It has {held}.", option=OPTION)
        if verb == REMOVE:
            return Library(tuple(kept for kept in self.scenarios if kept is not old))
        if old.what == WORST:
            raise InputError("The worst periods are named after their lengths, and cannot be renamed.", option=OPTION)
        if rest.casefold() in (*_STANDARD, ALL_CRISES) and rest.casefold() != old.what:
            raise InputError(f"{rest} is the name of a standard scenario. Use another name.", option=OPTION)
        return self._swapped(old, replace(old, name=rest))

    def _swapped(self, old: Kept, new: Kept) -> "Library":
        return Library(tuple(new if kept is old else kept for kept in self.scenarios))

    def _with(self, more: Iterable[Kept]) -> "Library":
        places = {key: place for place, key in enumerate(_STANDARD)}
        return Library(tuple(sorted((*self.scenarios, *more), key=lambda kept: places.get(kept.what, len(places)))))


def parse_edit(line: str) -> tuple[str, str, str]:
    """What to do, to which scenario, and its new name or what it holds."""
    line = line.strip()
    verb, _, rest = line.partition(" ")
    if line.casefold() in (*_STANDARD, ALL_CRISES):
        return "restore", line.casefold(), ""
    if ":" in line:
        name, _, what = (part.strip() for part in line.partition(":"))
        if "=" in what:
            return "add", parse_scenario(line)[0], what
        period = parse_replay(what)
        if name and "=" not in name and isinstance(period, Period):
            return "add", name, f"{period.first}:{period.last}"
    elif verb.casefold() == REMOVE and rest.strip():
        return REMOVE, rest.strip(), ""
    elif verb.casefold() == RENAME and len(names := [part.strip() for part in rest.split("=")]) == 2 and all(names):
        return RENAME, names[0], names[1]
    raise ValueError("write NAME: SHOCKS, NAME: DATE:DATE, remove NAME, rename OLD=NEW, or a crisis such as lehman")


def as_edits(scenarios: Iterable[str], replays: Iterable[str]) -> Iterator[str]:
    """Named shocks and replays that a project holds beside its library, as lines that would put them into it."""
    yield from scenarios
    for text in replays:
        period = parse_replay(text)
        yield f"{period.name}: {text}" if ":" in text and isinstance(period, Period) else text
