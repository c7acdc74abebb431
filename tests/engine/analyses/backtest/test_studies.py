import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine.analyses.backtest.ranking import league_figures, league_table, ranks, recommendation
from engine.analyses.backtest.review import Review
from engine.analyses.backtest.summary import headline
from engine.backtest.checks.battery import DECIDING, judge
from engine.backtest.league import confidence_set, in_set, league
from engine.backtest.papers import excess_sum, shared_excess
from engine.backtest.record import Record
from engine.backtest.request import Judging
from engine.backtest.scores import joint_scores
from engine.core.corrections import as_in_edition
from engine.core.job import Job
from engine.documents.terminal import as_text
from tests.asking import ask
from tests.desks import desk_of, fat_tailed_changes, spots, weekdays
from tests.engine.backtest.helpers import run

CHANGES = fat_tailed_changes(500, 2)
DESK = desk_of(CHANGES, spots(1e6, -4e5))
NOISE = np.random.default_rng(2).normal(size=4000)
VAR, ES = stats.norm.ppf(0.95), stats.norm.pdf(stats.norm.ppf(0.95)) / 0.05


def study(name, **flags):
    return ask(name, DESK, Job(workers=1), **flags)


def constant(name, var, es=ES, pnl=NOISE):
    return Record(name, 0.95, weekdays(len(pnl)), pnl, np.full(len(pnl), var), np.full(len(pnl), es))


def test_the_joint_score_is_lowest_for_the_true_pair():
    pnl = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    scores = {
        (a, b): joint_scores(constant("", a * VAR, b * ES, pnl)).mean() for a in (0.9, 1, 1.1) for b in (0.9, 1, 1.1)
    }
    assert min(scores, key=scores.get) == (1, 1)
    assert scores[1, 1] == approx(np.log(ES), abs=1e-4)


def test_the_league_recommends_the_truth_and_ties_its_twin():
    records = [constant("timid", 2 * VAR), constant("true", VAR), constant("twin", VAR), constant("rash", VAR / 2)]
    table = league([judge(r, Judging(), Job(), DECIDING) for r in records], Judging(), Job())
    assert table.recommended.model == "true"
    assert {e.model for e in table.entries if in_set(e.loss_p_value)} == {"true", "twin"}


def test_a_sound_model_is_preferred_to_a_sharper_one_that_fails():
    sharp = Record("sharp", 0.95, weekdays(4000), NOISE, 0.01 - NOISE)
    table = league([judge(r, Judging(), Job(), DECIDING) for r in (sharp, constant("true", VAR))], Judging(), Job())
    assert (table.entries[0].model, table.recommended.model) == ("sharp", "true")


def test_the_league_says_how_far_each_var_moves():
    lively = Record("lively", 0.95, weekdays(4000), NOISE, np.tile([0.9, 1.1], 2000) * VAR)
    table = league([judge(r, Judging(), Job(), DECIDING) for r in (lively, constant("still", VAR))], Judging(), Job())
    expected = approx({"lively": 0.2, "still": 0.0})
    assert {entry["model"]: entry["var_movement"] for entry in league_figures(table)["ranking"]} == expected
    assert {row[1]: row[-1] for row in league_table(table, None).rows} == expected


def with_exceptions(name, days, var):
    """Of 1,767 days at 99%, as in the demo, where 17.7 are expected."""
    pnl = np.zeros(1767)
    pnl[days] = -1.01 * var
    return judge(Record(name, 0.99, weekdays(1767), pnl, np.full(1767, var)), Judging(), Job())


RUNS = [*range(50, 1767, 115), 51, 166, 281, 396, 511, 626]


def test_21_exceptions_in_runs_beat_47_with_a_lower_loss():
    rash, slow = with_exceptions("rash", np.arange(47) * 37, 1.0), with_exceptions("slow", RUNS, 1.4)
    table = league([rash, slow], Judging(), Job())
    assert not slow.sound and table.entries[0].model == "rash"
    assert ranks(table) == {"slow": 1, "rash": None}
    advice, reason = recommendation(table)
    assert advice == "Use slow." and "21 exceptions" in reason and "rules out rash (47)" in reason
    with as_in_edition(1):
        assert table.recommended.model == "rash"


def test_no_miscalibrated_model_is_recommended():
    both = with_exceptions("rash", np.arange(47) * 37, 1.0), with_exceptions("timid", [9], 3.0)
    assert recommendation(league(both, Judging(), Job()))[0].startswith("No model")


@pytest.mark.parametrize(
    ("days", "verdict", "settled"),
    [
        (np.arange(18) * 97, "holds:", "both pass"),
        (np.arange(25) * 70, "holds, but only just", "amber"),
        (RUNS, "slow to react", "green (amber starts at 25 and red at 35), but a zone ignores timing"),
        (np.arange(47) * 37, "too low", "red"),
        ([9], "too high", "ignores too few"),
    ],
)
def test_a_headline_has_one_verdict_and_squares_it_with_the_zone(days, verdict, settled):
    first, second, *_ = headline(Review((with_exceptions("model", days, 1.0),), {}))
    assert verdict in first.text and settled in second.text


def test_too_few_days_give_no_confidence_set():
    assert confidence_set([NOISE[:5], NOISE[5:10], None], 1) == [None] * 3


def test_a_lone_model_gets_rivals_and_the_study_agrees_with_the_backtest():
    figures = study("league").figures
    assert {entry["model"] for entry in figures["ranking"]} == {
        "filtered",
        "riskmetrics",
        "historical",
        "mixture-copula",
    }
    same = run("backtest", DESK, model="filtered,riskmetrics,historical,mixture-copula")[1].figures["league"]
    assert same == {key: figures[key] for key in same}


def test_random_books_agree_with_backtests_of_each():
    ratios = []
    for weights in np.random.default_rng(4).normal(size=(2, 2)):
        desk = desk_of(CHANGES, spots(*(1e6 * weights)))
        ours, theirs = run("backtest", desk, model="historical,riskmetrics")[1].figures["results"]
        ratios.append(ours["quantile_loss"] / theirs["quantile_loss"])
    ranking = study("random-books", model="historical,filtered", books=2, book_seed=4).figures["ranking"]
    assert {p["model"]: p["loss_ratio"] for p in ranking}["historical"] == approx(np.mean(ratios))
    assert sum(p["wins"] for p in ranking) == 2


def test_two_sided_violations_by_hand():
    document, moves = study("violations", portfolios=2, refit=125), np.abs(np.expm1(CHANGES[250:, 1]))
    limits = stats.norm.ppf(0.975) * np.sqrt([np.mean(CHANGES[day - 250 : day, 1] ** 2) for day in range(250, 500)])
    got = next(r for r in document.figures["results"] if (r["factor"], r["model"]) == ("B", "delta-normal"))
    sizes = moves[moves > limits]
    assert (got["count"], got["average_size"], got["expected_size"]) == approx(
        (len(sizes), sizes.mean(), sizes.sum() / 250)
    )
    assert "Violations of 2 portfolios" in as_text(document, 120)


def test_exception_sizes_are_averaged_over_the_days_when_both_fail():
    thin, fat = (constant("", var, pnl=np.array([-11.0, -30, 5])) for var in (10, 20))
    assert (excess_sum(thin), shared_excess(thin, [thin, fat]), shared_excess(fat, [thin, fat])) == (21, 20, 10)


def test_rolling_positions():
    figures = study("rolling-positions", factor="b", days=200, volatility="15%", confidence=0.9).figures
    counts = {(r["position"], r["model"]): r["exceptions"] for r in figures["results"]}
    assert (figures["factor"], figures["days"], len(counts)) == ("B", 200, 8)
    # An option's value moves one way with its underlying, so both fail on the same days.
    assert counts["Long call", "normal"] == counts["Long", "normal"] > 0
    assert counts["Long put", "student-t"] == counts["Short", "student-t"] > 0


@pytest.mark.parametrize("confidence", [0.5, 0.99])
def test_the_power_table_has_every_test(confidence):
    table = study("test-power", days=50, trials=10, confidence=confidence).sections[0].blocks[-1]
    assert np.isfinite([row[1:] for row in table.rows]).sum() == 15 * 4
