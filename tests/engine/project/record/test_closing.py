import os
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

from engine.cli.dispatch import run_command
from engine.core.errors import InputError
from engine.core.job import Job
from engine.project.filing import Opened
from engine.project.record.closing import Closing, prepare_close


def by_name(parts, key="pnl"):
    return {part["name"]: part[key] for part in parts}


def test_the_pnl_is_that_of_the_positions_held_the_evening_before(desk):
    first = desk.start()
    desk.book("North,BBB,-900", "South,CCC,2000", "South,IDLE,50")
    day = desk.close_days(1)
    made = {"AAA": 1000 * desk.move("AAA", 1), "BBB": -400 * desk.move("BBB", 1), "CCC": 2000 * desk.move("CCC", 1)}
    assert (first["pnl"], first["exception"]) == (None, None)
    assert day["pnl"] == approx(sum(made.values())) and day["previous_var"] == first["var"]
    assert by_name(day["pnl_by_position"]) == approx(made)
    assert by_name(day["pnl_by_factor"]) == approx({**made, "Time decay": 0, "Cross effects": 0})
    assert [book["pnl"] for book in day["books"]] == approx([made["AAA"] + made["BBB"], made["CCC"]])
    assert {c["name"]: c["change"] for c in day["changes"]} == {"AAA": "closed", "IDLE": "new", "BBB": "resized"}


def test_an_option_ages_by_the_calendar_and_a_foreign_holding_moves_with_its_currency(desk):
    """Against the Black–Scholes formula, over a weekend."""
    rows = "Put,put,AAA,500,USD,100,2025-09-19,20%", "Euro share,spot,BBB,300,EUR,,,"
    desk.book(*rows, header="id,type,factor,quantity,currency,strike,expiry,volatility")
    desk.start("--base", "USD")
    day = desk.close_days(1, 2, 3, 4, 5)

    def put(day):
        spot, years = (
            desk.level("AAA", day),
            (np.datetime64("2025-09-19") - np.datetime64(desk.date(day))).item().days / 365,
        )
        spread = 0.2 * years**0.5
        d1 = np.log(spot / 100) / spread + spread / 2
        return 500 * (100 * ndtr(spread - d1) - spot * ndtr(-d1))

    def share(day):
        return 300 * desk.level("BBB", day) * desk.level("EURUSD", day)

    assert (np.datetime64(desk.date(5)) - np.datetime64(desk.date(4))).item().days == 3
    assert by_name(day["pnl_by_position"]) == approx({"Put": put(5) - put(4), "Euro share": share(5) - share(4)})
    assert sum(by_name(day["pnl_by_factor"]).values()) == approx(day["pnl"])


def test_a_ten_day_var_is_recorded_and_a_days_loss_is_held_against_one_days(desk):
    desk.start("--horizon", "10", "--model", "riskmetrics")
    days = desk.close_days(1, 2, 3) and desk.days()
    assert days[2]["var"] == approx(days[2]["one_day_var"] * 10**0.5)
    assert days[2]["one_day_var"] < -days[3]["pnl"] < days[2]["var"] and days[3]["exception"]


def test_an_exception_and_a_breach_stay_open_until_they_are_signed_off(desk):
    desk.start("--limit", "var@South=1")
    desk.close_days(1, 2)
    desk.prices(3)
    status, day = desk.close("--comment", "A profit warning")
    assert status == 3 and [alert["kind"] for alert in day["alerts"]] == ["exception", "breach"]
    assert len(desk.history()["open"]) == 5
    signed = desk.history("--sign-off", f"{desk.date(3)}=Head of risk")
    assert len(signed["open"]) == 3 and signed["days"][3]["alerts"][0]["signed_off"]["by"] == "Head of risk"
    assert signed["results"][0]["exception_list"][0]["comment"] == "A profit warning"
    assert "signed off already" in desk.run("history", desk.path, "--sign-off", f"{desk.date(3)}=Another")[1]
    desk.book("North,AAA,1000", "South,CCC,2500")
    desk.close("--amend", "A late trade")
    assert [a["signed_off"] is None for a in desk.days()[3]["alerts"]] == [False, True]


def test_amending_an_earlier_day_measures_the_next_days_pnl_again_and_keeps_both(desk):
    desk.start()
    desk.close_days(1, 2, 3)
    before = desk.days()
    desk.book("North,AAA,10", "North,BBB,-400", "South,CCC,2000", path="late.csv")
    flags = "--as-of", desk.date(2), "--portfolio", "late.csv"
    assert "--amend" in desk.close(*flags)[1]
    assert desk.close(*flags, "--amend", "A sale was booked late")[0] == 0
    after = desk.days()
    assert after[:2] == before[:2] and after[2]["var"] != before[2]["var"] and after[3]["var"] == before[3]["var"]
    assert after[3]["pnl"] == approx(before[3]["pnl"] - 990 * desk.move("AAA", 3)) and not after[3]["exception"]
    assert after[3]["amendments"][0]["replaced"]["exception"] and "booked late" in after[3]["amendments"][0]["reason"]
    assert desk.project().inputs.portfolio_source.name == "book.csv" and desk.verifies()


def test_an_amendment_meant_for_yesterday_does_not_close_today(desk):
    desk.start()
    desk.prices(1)
    assert "nothing to amend" in desk.close("--amend", "A late trade")[1] and len(desk.days()) == 1


def test_the_official_set_up_changes_only_with_a_reason(desk):
    desk.start("--confidence", "99")
    desk.prices(1)
    assert "--set-up" in desk.close("--confidence", "95")[1]
    assert desk.close("--confidence", "0.99")[0] == 0
    assert desk.close("--confidence", "95", "--set-up", "The board's decision")[1]["days"] == []
    desk.close_days(2, 3)
    history = desk.history()
    assert [day["confidence"] for day in history["days"]] == [0.99, 0.99, 0.95, 0.95]
    assert [each["reason"] for each in history["set_ups"]] == [None, "The board's decision"]
    assert history["results"][0]["days"] == 1 and "days-untested" in desk.codes(history, "caution")
    assert desk.verifies()


def test_exploring_touches_neither_the_record_nor_its_limits(desk):
    from dataclasses import replace

    desk.start("--limit", "var=1")
    desk.prices(1)
    project = replace(desk.project(), options={"simulation.confidence": "90%", "valuation.as_of": desk.date(-5)})
    prepared = prepare_close(project, Closing(), Job())
    assert prepared.last.forecast.official.confidence == 0.99 and prepared.last.forecast.limits[0].breached
    assert "set-up-differs" in {finding.code for finding in prepared.findings}
    assert str(prepared.turnover) == "no change" and len(prepared.closed().record.days) == 2


def test_a_position_is_not_excluded_for_good_by_its_row(desk):
    desk.prices(0)
    desk.book()
    desk.run("var", "--market", "prices.csv", "--portfolio", "book.csv", "--exclude", "row 2", "--save", desk.path)
    assert "Give the position an id" in desk.close()[1]


def test_missed_days_are_said_or_caught_up(desk):
    desk.start()
    desk.prices(4)
    desk.book("North,AAA,5", "North,BBB,-400", "South,CCC,2000")
    status, gap = desk.close("--preview")
    whole = sum(size * desk.move(name, 4, 0) for name, size in {"AAA": 1000, "BBB": -400, "CCC": 2000}.items())
    assert (status, gap["closed"], gap["trading_days"], len(desk.days())) == (0, False, 4, 1)
    assert gap["pnl"] == approx(whole) and "days-missed" in desk.codes(gap, "caution")
    desk.close("--catch-up")
    days = desk.days()
    assert [day["rebuilt"] for day in days] == [False, True, True, True, False] and days[3]["exception"]
    assert sum(day["pnl"] for day in days[1:]) == approx(whole) and desk.verifies()


def test_a_rebuilt_day_sees_no_later_price_and_may_come_before_the_first(desk):
    first = desk.start()
    rows = [f"{desk.date(day)},AAA,{100 * (day + 5)}" for day in (-2, -1, 0, 1)]
    desk.book(*rows, "2031-01-06,AAA,1", header="Date,factor,quantity", path="past.csv")
    desk.prices(6)
    assert desk.close("--holdings", "past.csv", "--preview")[1]["days"][2]["var"] == first["var"]
    status, answer = desk.close(
        "--holdings", "past.csv", "--amend", "The custodian's holdings", "--accept", "book-cut-short=Sold"
    )
    assert status == 0 and "days-skipped" in desk.codes(answer, "caution")
    days = desk.days()
    assert [day["pnl"] for day in days[1:]] == approx([100 * (d + 4) * desk.move("AAA", d) for d in (-1, 0, 1)])
    assert days[2]["amendments"][0]["replaced"]["var"] == first["var"] and all(day["rebuilt"] for day in days)
    desk.prices(-2)
    desk.book("AAA,300", header="factor,quantity")
    alone = desk.run("var", "--market", "prices.csv", "--portfolio", "book.csv")[1]
    assert days[0]["var"] == approx(alone["results"][0]["var"]) and desk.verifies()


def test_actual_figures_are_tested_once_every_day_has_them(desk):
    desk.start()
    desk.close_days(1, 2)
    Path("accounts.csv").write_text(f"Date,P&L (000s),NAV\n{desk.date(1)},-90,5000000\n")
    history = desk.history("--actual", "accounts.csv")
    assert (history["days"][1]["actual_pnl"], history["days"][1]["net_assets"]) == (-90_000, 5e6)
    assert history["open"][0]["kind"] == "actual-exception" and "actuals-incomplete" in desk.codes(history, "caution")
    Path("accounts.csv").write_text(f"Date,P&L\n{desk.date(1)},-80000\n{desk.date(2)},10\n")
    assert "--amend" in desk.run("history", desk.path, "--actual", "accounts.csv")[1]
    history = desk.history("--actual", "accounts.csv", "--amend", "Fees were reversed")
    assert history["results"][0]["exceptions_by_pnl"] == {"actual": 1, "hypothetical": 0}
    assert history["days"][1]["net_assets"] == 5e6


def test_the_record_is_tested_in_total_and_by_book(desk, capsys):
    desk.start("--model", "riskmetrics")
    desk.close_days(1, 2, 3, 4)
    history = desk.history()
    (total,) = history["results"]
    assert (total["days"], total["exceptions"], total["exception_list"][0]["position"]) == (4, 1, "AAA")
    assert total["tests"]["kupiec"]["statistic"] == approx(2 * (np.log(0.25 / 0.01) + 3 * np.log(0.75 / 0.99)))
    assert {book["book"]: book["exceptions"] for book in history["books"]} == {"North": 1, "South": 0}
    assert desk.history("--book", "south")["results"][0]["exceptions"] == 0
    assert run_command(["history", desk.path, "--report", "record.xlsx", "--report", "record.pdf"]) == 0
    assert "The daily record" in capsys.readouterr().out


def test_the_stored_quantiles_give_the_forecast_distribution(desk):
    """A normal model's probabilities are known."""
    from engine.project.record.backtesting import comparable, official_record

    desk.start("--model", "riskmetrics")
    desk.close_days(1, 2)
    record = official_record(comparable(desk.project().record.days), to_test=True)
    deviations = record.var / 2.3263479
    assert record.distributions.probabilities == approx(ndtr(record.pnl / deviations), rel=1e-5)
    assert record.distributions.deviations == approx(deviations, rel=1e-3)


def test_why_it_moved_between_any_two_days(desk):
    desk.start()
    desk.close_days(1)
    desk.book("North,BBB,-400", "South,CCC,2000")
    desk.close_days(2)
    days = desk.days()
    answer = desk.run("compare", desk.path, desk.date(0), desk.date(2))[1]
    split = answer["results"][0]
    assert (split["before"], split["after"]) == approx((days[0]["var"], days[2]["var"])) and not answer["findings"]
    assert (
        split["positions"] + split["market_data"] == approx(days[2]["var"] - days[0]["var"]) and not split["settings"]
    )
    assert [change["name"] for change in answer["changes"]["positions"]] == ["AAA"]
    assert desk.run("compare", desk.path)[1]["runs"] == [desk.date(1), desk.date(2)]


def test_a_close_that_dies_as_it_saves_leaves_the_file_as_it_was(desk, monkeypatch):
    def die(descriptor):
        raise KeyboardInterrupt

    desk.start()
    desk.prices(1)
    before = Path(desk.path).read_bytes()
    with monkeypatch.context() as patched:
        patched.setattr(os, "fsync", die)
        assert desk.close()[0] == 130
    assert Path(desk.path).read_bytes() == before and desk.close()[0] == 0


def test_a_run_saved_meanwhile_is_not_overwritten_and_keeps_the_record(desk):
    desk.start()
    desk.close_days(1)
    opened = Opened.at(desk.path)
    desk.run("var", "--project", desk.path, "--save", desk.path)
    with pytest.raises(InputError, match="another job"):
        opened.save(opened.project)
    assert len(desk.project().runs) == len(desk.days()) == 2


def test_an_amendment_long_afterwards_touches_one_more_day_and_verifies(desk):
    desk.start()
    desk.close_days(1, 2, 3, 4)
    desk.book("North,AAA,1500", "North,BBB,-400", "South,CCC,2000", path="late.csv")
    assert desk.close("--as-of", desk.date(1), "--portfolio", "late.csv", "--amend", "A late trade")[0] == 0
    desk.close_days(5)
    assert [len(day["amendments"]) for day in desk.days()] == [0, 1, 1, 0, 0, 0] and desk.verifies()


def test_weights_are_sized_by_the_days_net_assets(desk):
    desk.book("AAA,60%", "CCC,40%", header="factor,weight")
    desk.start("--nav", "10m")
    Path("actual.csv").write_text(f"date,net assets\n{desk.date(0)},10000000\n{desk.date(1)},12000000\n")
    desk.prices(1)
    assert desk.close("--actual", "actual.csv")[1]["value"] == approx(12e6)
    answer = desk.close_days(2)
    assert answer["value"] == approx(12e6)
    made = sum(12e6 * share * desk.move(name, 2) / desk.level(name, 1) for name, share in (("AAA", 0.6), ("CCC", 0.4)))
    assert answer["pnl"] == approx(made)
    assert desk.close("--as-of", desk.date(0), "--nav", "9m", "--amend", "Restated")[1]["value"] == approx(9e6)
    assert desk.close_days(4)["value"] == approx(12e6) and desk.verifies()


def test_days_before_the_record_need_no_reason_and_never_change_a_closed_one(desk):
    desk.start()
    desk.close_days(2)
    rows = [f"{desk.date(day)},AAA,{size}" for day, size in ((-5, 100), (-3, 200), (0, 999))]
    desk.book(*rows, f"{desk.date(1)},AAA,5", header="date,factor,quantity", path="past.csv")
    before = desk.days()
    assert desk.close("--holdings", "past.csv")[0] == 2
    desk.book(*rows, header="date,factor,quantity", path="past.csv")
    assert desk.close("--holdings", "past.csv", "--catch-up")[0] == 0
    days = desk.days()
    assert [day["date"] for day in days] == [desk.date(day) for day in (-5, -4, -3, -2, -1, 0, 2)]
    assert days[5]["var"] == before[0]["var"] and days[5]["pnl"] == approx(200 * desk.move("AAA", 0))
    assert days[6] == before[1] and desk.verifies()
