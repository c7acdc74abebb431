"""Rewrites the manual's lists of findings and of corrections from their declarations in the code."""

import pkgutil
from importlib import import_module
from pathlib import Path

import engine
from engine.core.corrections import CORRECTIONS
from engine.core.findings import CODES, Code

DOCS = Path(__file__).resolve().parent.parent / "docs"
MARK = "<!-- The rest is written by scripts/list_codes.py. -->\n"
TOPICS = {
    "Reading files": ("engine.files",),
    "Market data": ("engine.market",),
    "Positions": ("engine.portfolio",),
    "Checks of a result": ("engine.risk.checks",),
    "Models": ("engine.models",),
    "Runs, limits and stress": ("engine.risk", "engine.analyses"),
    "Backtests and ledgers": ("engine.backtest",),
    "Projects and settings": ("engine.core", "engine.project"),
}


def codes_by_topic() -> dict[str, list[Code]]:
    topics: dict[str, list[Code]] = {topic: [] for topic in TOPICS}
    for found in pkgutil.walk_packages(engine.__path__, "engine."):
        module = import_module(found.name)
        source = Path(str(module.__file__)).read_text("utf-8")
        for name, code in vars(module).items():
            if isinstance(code, Code) and f"\n{name} = Code(" in source:
                topics[next(topic for topic, homes in TOPICS.items() if found.name.startswith(homes))].append(code)
    if missing := CODES.keys() - {code.name for codes in topics.values() for code in codes}:
        raise SystemExit(f"Declare these as constants of a module: {sorted(missing)}")
    return topics


def pages() -> dict[Path, str]:
    findings = []
    for topic, codes in codes_by_topic().items():
        findings += ["", f"### {topic}", "", "| Code | Severity | Means |", "|---|---|---|"]
        for code in sorted(codes, key=lambda code: code.name):
            severity = "by effect" if code.graded or code.doubt is not None else code.severity
            findings.append(f"| `{code.name}` | {severity} | {code.meaning} |")
    corrections = ["", "| Correction | Edition | What changed |", "|---|---|---|"]
    corrections += [f"| `{name}` | {each.edition} | {each.summary} |" for name, each in sorted(CORRECTIONS.items())]
    lists = {DOCS / "findings.md": findings, DOCS / "corrections.md": corrections}
    return {
        page: page.read_text("utf-8").partition(MARK)[0] + MARK + "\n".join(lines) + "\n"
        for page, lines in lists.items()
    }


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, "utf-8")
