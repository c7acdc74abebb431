"""Every test, and the verdict of each on a record."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from engine.backtest.checks import distribution, frequency, shortfall, timing
from engine.backtest.checks.evidence import CheckResult, Evidence
from engine.backtest.record import Record
from engine.backtest.request import Judging
from engine.core.job import Job


@dataclass(frozen=True)
class Check:
    title: str
    subject: str
    passed: str  # What a pass means.
    run: Callable[[Evidence], CheckResult]


_RATE = "the number of exceptions fits the confidence level"
_SIZE = "losses beyond VaR fit the ES"
CHECKS = {
    "kupiec": Check("Kupiec", "VaR", _RATE, frequency.kupiec),
    "binomial": Check("Binomial", "VaR", _RATE, frequency.binomial),
    "first_failure": Check("Time to first failure", "VaR", "the first wait is plausible", frequency.first_failure),
    "independence": Check("Independence", "VaR", "no sign of exceptions on days running", timing.independence),
    "conditional_coverage": Check(
        "Conditional coverage", "VaR", "the rate and the day-to-day timing both fit", timing.conditional_coverage
    ),
    "time_between_failures": Check(
        "Time between failures", "VaR", "the waits fit the confidence level", timing.time_between_failures
    ),
    "duration": Check("Weibull duration", "VaR", "no sign of bunching", timing.duration),
    "dynamic_quantile": Check(
        "Dynamic quantile", "VaR", "no sign that exceptions could be foreseen", timing.dynamic_quantile
    ),
    "es_conditional": Check("Acerbi–Székely conditional", "ES", _SIZE, shortfall.conditional),
    "es_unconditional": Check("Acerbi–Székely unconditional", "ES", _SIZE, shortfall.unconditional),
    "es_minimally_biased": Check("Acerbi–Székely minimally biased", "ES", _SIZE, shortfall.minimally_biased),
    "mcneil_frey": Check("McNeil–Frey", "ES", _SIZE, shortfall.mcneil_frey),
    "du_escanciano": Check("Du–Escanciano", "ES", "the forecast tail has the right weight", distribution.du_escanciano),
    "du_escanciano_conditional": Check(
        "Du–Escanciano conditional", "ES", "no sign of deep losses in bunches", distribution.du_escanciano_conditional
    ),
    "berkowitz": Check("Berkowitz", "Distribution", "the forecasts' centre and width fit", distribution.berkowitz),
}
# A model is sound, for a headline or a league, if it passes these. Among fifteen tests, one often fails by chance.
DECIDING = ("kupiec", "conditional_coverage")


@dataclass(frozen=True, eq=False)
class Judged:
    record: Record
    tests: Mapping[str, CheckResult]
    significance: float

    def rejected(self, key: str) -> bool | None:
        p_value = self.tests[key].deciding_p_value
        return None if p_value is None else p_value <= self.significance

    @property
    def sound(self) -> bool:
        return not any(map(self.rejected, DECIDING))

    def verdict(self, key: str) -> str:
        rejected, words = self.rejected(key), self.tests[key].words
        if rejected is None:
            return f"Not tested: {words}."
        return f"Fails: {words}." if rejected else f"Passes: {CHECKS[key].passed}."


def judge(record: Record, judging: Judging, job: Job, keys: Collection[str] = tuple(CHECKS)) -> Judged:
    evidence, tests = Evidence(record, judging), {}
    for index, key in enumerate(keys):
        job.progress(index / len(keys), "Testing")
        tests[key] = CHECKS[key].run(evidence)
    return Judged(record, tests, judging.significance)


def judge_all(records: Sequence[Record], judging: Judging, job: Job) -> tuple[Judged, ...]:
    return tuple(judge(record, judging, job.step(index, len(records))) for index, record in enumerate(records))
