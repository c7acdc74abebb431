"""Other systems' files as they come, from the headers to the verdict."""

import math

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar
from pytest import approx
from scipy.stats import spearmanr

import fractile
from engine import compute
from engine.backtest.hindsight import has_hindsight
from engine.backtest.record import Record
from engine.cli.dispatch import run_command
from engine.core.corrections import as_in_edition
from engine.core.errors import InputError
from engine.documents.terminal import as_text
from engine.files.history.ledger_headers import Stated, stated_in
from tests.desks import weekdays
from tests.engine.backtest.helpers import validate

DAYS = pd.bdate_range("2022-01-03", periods=500, name="date")
PNL = np.random.default_rng(4).normal(0, 1e5, 500).round()
HITS = int((PNL < -2e5).sum())


@pytest.fixture
def file_of(tmp_path):
    def write(columns, days=DAYS):
        pd.DataFrame(columns, days).dropna().to_csv(tmp_path / "ledger.csv", index=days is not None)
        return tmp_path / "ledger.csv"

    return write


def verdict_on(path, **flags):
    answer = compute("validate", ledger=path, **flags)
    return answer["results"][0], {f["code"]: f for f in answer["findings"] if f["severity"] != "note"}


@pytest.mark.parametrize(
    ("header", "stated"),
    [
        ("VaR_0.05", Stated(0.95)),
        ("VaR .025", Stated(0.975)),
        ("q05_VaR", Stated(0.95)),
        ("VaR_025", Stated(0.975)),
        ("VaR_0_05", Stated(0.95)),
        ("VaR10 99%", Stated(0.99, 10)),
        ("VaR_5pct", Stated(0.95)),
        ("ES_97_5", Stated(0.975)),
        ("VaR 1%", Stated(0.99)),
        ("VaR ewma 0.94 99", Stated(0.99)),
        ("VaR_99_10d", Stated(0.99, 10)),
        ("VaR_99_1d", Stated(0.99, 1)),
        ("VaR(99,10)", Stated(0.99, 10)),
        ("VaR(10, 95%)", Stated(0.95, 10)),
        ("VaR 99%, 10 days", Stated(0.99, 10)),
        ("Ten-day VaR", Stated(None, 10)),
        ("VaR 99% 250-day", Stated(0.99)),
        ("VaR 99% 20-day window", Stated(0.99)),
        ("VaR HS_1000", Stated()),
        ("P&L MM desk", Stated()),
        ("VaR 99% ('000)", Stated(0.99, scale=1e3)),
        ("P&L ($000s)", Stated(scale=1e3)),
        ("GuV TEUR", Stated(scale=1e3)),
        ("P&L kEUR", Stated(scale=1e3)),
        ("VaR 99 in Mio. €", Stated(0.99, scale=1e6)),
        ("P&L $mm", Stated(scale=1e6)),
        ("VaR 97.5 (%)", Stated(0.975, scale=0.01)),
    ],
)
def test_what_a_header_says(header, stated):
    assert stated_in(header) == stated


@pytest.mark.parametrize(
    "columns",
    [
        {"P&L": PNL, "VaR_0.025 (000s)": 200},
        {"P&L ($m)": PNL / 1e6, "VaR 97.5% ($k)": 200},
        {"Return": PNL / 1e7, "VaR 97.5 (%)": 2},
        {"Return": PNL / 1e7, "VaR 97.5 (%)": "2%"},
    ],
)
def test_the_same_figures_in_any_unit(file_of, columns):
    got, findings = verdict_on(file_of(columns))
    assert (got["confidence"], got["exceptions"], findings) == (0.975, HITS, {})


def test_levels_and_units_on_a_second_row_of_headers(tmp_path):
    rows = "".join(f"{day:%Y-%m-%d},{pnl},200\n" for day, pnl in zip(DAYS, PNL, strict=True))
    (tmp_path / "two.csv").write_text("Desk 95 VaR report\nDate,P&L,VaR\n,USD,97.5% USD 000s\n" + rows)
    got, _ = verdict_on(tmp_path / "two.csv")
    assert (got["confidence"], got["exceptions"]) == (0.975, HITS)


@pytest.mark.parametrize("header", ["10-day P&L", "P&L"])
def test_ten_day_figures_are_tested_in_periods_that_do_not_overlap(file_of, header):
    got, findings = verdict_on(file_of({header: pd.Series(PNL, DAYS).rolling(10).sum(), "10-day VaR 99%": 4e5}))
    assert (got["horizon"], got["days"], got["basel"], findings) == (10, 50, None, {})
    assert got["exceptions"] == (PNL.reshape(50, 10).sum(axis=1) < -4e5).sum() > 0


@pytest.mark.parametrize(("header", "flags"), [("VaR 99% 10d", {}), ("VaR 99%", {"horizon": 10})])
def test_a_ten_day_var_beside_daily_pnl_is_not_scaled_again(file_of, header, flags):
    got, findings = verdict_on(file_of({"P&L": PNL, header: 2e5 * math.sqrt(10)}), **flags)
    assert got["exceptions"] == HITS and findings["ledger-rescaled"]["severity"] == "serious"
    assert got["basel"]["capital"] == approx(got["basel"]["multiplier_1996"] * 2e5 * math.sqrt(10))


def test_of_two_horizons_the_one_with_a_pnl_is_tested(file_of):
    got, findings = verdict_on(file_of({"P&L": PNL, "10-day VaR 99%": 9e5, "1-day VaR 99%": 2e5}))
    assert (got["exceptions"], list(findings)) == (HITS, ["ledger-column-untested"])
    with pytest.raises(InputError, match="--horizon 10"):
        verdict_on(file_of({"10-day P&L": PNL, "VaR 99%": 2e5}))


def test_a_desk_has_one_verdict_whichever_level_is_shown():
    columns = {"pnl": np.where(np.arange(250) % 8 == 1, -90, 10), "var 0.99": 100, "var 0.975": 80}

    def verdicts(**flags):
        return [(r["basel"]["desk_passes"], r["basel"]["zone"]) for r in validate(columns, **flags).figures["results"]]

    assert verdicts() == [(False, "green"), (False, None)]
    assert verdicts(confidence=99) == [(False, "green")]
    assert "The desk fails" in as_text(validate(columns, confidence=99), 500)
    with as_in_edition(1):
        assert verdicts() == [(True, "green"), (False, "red")]


@pytest.mark.parametrize("var", [1e5, 1.6e5, 3e5])
def test_no_colour_is_named_at_another_level(var):
    words = as_text(validate({"pnl": PNL, "var 0.95": var}), 500).lower().replace(".", " ").replace(":", " ").split()
    assert not {"green", "amber", "red"} & set(words)


def test_attribution_does_not_reach_back_beyond_a_year_for_blanks():
    theoretical = np.r_[-PNL[:250], PNL[250:] + PNL[:250] / 4]
    theoretical[300:400] = np.nan
    got = validate({"hypothetical": PNL, "theoretical": theoretical, "var": 2e5}).figures["pnl_attribution"]
    expected = spearmanr(PNL[250:], theoretical[250:], nan_policy="omit").statistic
    assert (got["days"], got["spearman"]) == (150, approx(expected))


def test_holidays_are_not_missing_days_and_deleted_days_are(file_of):
    kept = ~DAYS.isin(USFederalHolidayCalendar().holidays())
    assert verdict_on(file_of({"P&L": PNL[kept], "VaR 99%": 2e5}, DAYS[kept]))[1] == {}
    deleted = int((kept & (PNL < -2e5)).sum())
    kept &= PNL >= -2e5
    (finding,) = verdict_on(file_of({"P&L": PNL[kept], "VaR 99%": 2e5}, DAYS[kept]))[1].values()
    assert finding["severity"] == "serious" and f"no row for {deleted} working days" in finding["message"]


def test_a_week_from_sunday_to_thursday_lacks_nothing(file_of):
    assert verdict_on(file_of({"P&L": PNL, "VaR 99%": 2e5}, DAYS - pd.Timedelta(days=1)))[1] == {}


def made_at_each_close(kind, seed):
    """The P&L, and the VaR that includes it, of a position whose size is constant or jumps about."""
    rng = np.random.default_rng(seed)
    moves = pd.Series(rng.standard_t(4, 1000) * np.exp(0.5 * np.sin(np.arange(1000) / 50)))
    if kind == "historical":
        return moves[250:].to_numpy(), -moves.rolling(250).quantile(0.01)[250:].to_numpy(), np.ones(750)
    sizes = np.exp(rng.normal(0, 0.3, 750)) if kind == "traded" else np.ones(750)
    return moves[250:].to_numpy(), 2.33 * np.sqrt((moves**2).ewm(alpha=0.06).mean())[250:].to_numpy(), sizes


@pytest.mark.parametrize("kind", ["ewma", "historical", "traded"])
def test_hindsight_is_found_and_a_sound_forecast_is_left_alone(kind):
    for seed in range(20):
        moves, var, sizes = made_at_each_close(kind, seed)
        assert not has_hindsight(Record("m", 0.99, weekdays(749), (moves * sizes)[1:], var[:-1] * sizes[1:]))
        assert kind == "traded" or has_hindsight(Record("m", 0.99, weekdays(750), moves, var))


def test_the_cure_for_hindsight_gives_the_count_that_the_finding_names(file_of):
    moves, var, _ = made_at_each_close("ewma", 0)
    path, count = file_of({"P&L": moves[:500], "VaR 99%": var[:500]}), (moves[1:500] < -var[:499]).sum()
    finding = verdict_on(path)[1]["ledger-hindsight"]
    assert f"has {count} exceptions" in finding["message"] and finding["remedies"] == ["--var-dated made"]
    got, findings = verdict_on(path, var_dated="made")
    assert (got["exceptions"], findings) == (count, {})


def test_a_ledger_with_no_dates_has_numbered_days_everywhere(file_of, tmp_path, capsys):
    path = file_of({"Day": range(1, 501), "portfolio_return": PNL / 1e7, "VaR_normal_99": -0.02}, None)
    path.write_text(path.read_text() + "Total,-0.5,\n")
    got, findings = verdict_on(path)
    assert (got["days"], got["first_date"], set(findings)) == (500, None, {"ledger-undated", "part-left-out"})
    assert [each["day"] for each in got["exception_list"]] == (1 + np.flatnonzero(PNL < -2e5)).tolist()
    assert fractile.validate(path).daily.index.tolist() == list(range(1, 501))
    reports = [word for name in ("r.xlsx", "r.pdf") for word in ("--report", str(tmp_path / name))]
    assert run_command(["validate", str(path), *reports, "--save", str(tmp_path / "p.fractile")]) == 0
    assert run_command(["verify", str(tmp_path / "p.fractile")]) == 0
    assert run_command(["inspect", str(path)]) == 0
    printed = capsys.readouterr().out
    assert "from day 1 to day 500" in printed and "0001-" not in printed


def test_without_dates_a_day_with_no_figures_still_counts_and_a_frame_will_do(file_of):
    got, _ = verdict_on(file_of({"P&L": [1, "n/a", -3, 2], "VaR 99%": [5, "n/a", 5, 5]}, None))
    assert (got["days"], got["exceptions"]) == (4, 1)
    assert fractile.validate(pd.DataFrame({"pnl": PNL, "var": 2e5})).exceptions == HITS


def test_dates_that_cannot_be_read_are_not_taken_for_none(file_of):
    with pytest.raises(InputError, match="whole date"):
        verdict_on(file_of({"Date": [f"wk{n}" for n in range(500)], "P&L": PNL, "VaR": 2e5}, None))


@pytest.mark.parametrize(("pnl", "doubted"), [(PNL, False), (PNL.cumsum() + 5e6, True), (np.abs(PNL), True)])
def test_a_running_total_or_a_size_is_no_pnl(file_of, pnl, doubted):
    assert ("ledger-not-pnl" in verdict_on(file_of({"P&L": pnl, "VaR 99%": 233_000}))[1]) == doubted
