"""How the settings that are typed combine with those that a project holds."""

from collections.abc import Iterator

from engine.core.findings import Code, Finding
from engine.core.settings import Options
from engine.core.wording import listed
from engine.risk.stress.library import OPTION as LIBRARY
from engine.risk.stress.library import Library
from engine.risk.stress.request import ALONE

_SCENARIOS = ("stress.shock", "stress.scenario", "stress.replay")
# Typing a key sets aside the project's values that went with its old one.
_DEPENDANTS = {
    **dict.fromkeys(_SCENARIOS, (*_SCENARIOS, "stress.detail")),
    **{f"{scope}.marginal": (f"{scope}.estimator", f"{scope}.pooled") for scope in ("model", "fit")},
}

PROJECT_SETTING_APPLIES = Code(
    "project-setting-applies", "caution", "A setting that the project holds undoes what the command seems to ask for."
)


def combined(held: Options, typed: Options) -> Options:
    set_aside = {dependant for key in typed for dependant in _DEPENDANTS.get(key, ())}
    options = {**{key: text for key, text in held.items() if key not in set_aside}, **typed}
    if typed.get(LIBRARY, "").strip():
        library = Library().edited(held.get(LIBRARY, "").split("\n")).edited(typed[LIBRARY].split("\n"))
        options[LIBRARY] = "\n".join(library.lines)
    return options


def for_one_run(options: Options, typed: Options) -> Options:
    """A command that names scenarios gets the answer for those alone, and leaves the library as it is."""
    named = LIBRARY not in typed and any(typed.get(key, "").strip() for key in _SCENARIOS)
    return {**options, ALONE: "yes"} if named else options


def surprises(held: Options, typed: Options, refreshed: bool) -> Iterator[Finding]:
    """The project's settings that undo, unseen, what the command seems to ask for."""
    kept = {key: text for key, text in combined(held, typed).items() if key not in typed and text.strip()}
    if typed.get("model.model", held.get("model.model")) != held.get("model.model"):
        parts = [f"{_flag(key)} {text}" for key, text in kept.items() if key.startswith("model.")]
        if parts:
            yield PROJECT_SETTING_APPLIES(
                f"The project's {listed(parts)} also applies to the models named here. An empty value clears it."
            )
    if refreshed and (as_of := kept.get("valuation.as_of")):
        yield PROJECT_SETTING_APPLIES(
            f'The project fixes the valuation date at {as_of}, so later data is unseen. --as-of "" clears it.'
        )


def _flag(key: str) -> str:
    return "--" + key.partition(".")[2].replace("_", "-")
