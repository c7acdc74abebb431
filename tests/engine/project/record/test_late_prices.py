"""Prices that come late, stale, corrected or split. P&L is checked against quantity times the change in price."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from engine.core.job import Job
from engine.files.reader import read_market, read_portfolio
from engine.project.importing import add_imports
from engine.project.project import Inputs, Project
from engine.project.record.checking import check_days
from engine.project.record.ordering import RecordOrder, ordered_close
from engine.project.record.restating import day_to_amend

DAY = 320  # The row of day 0.
HELD = {"AAA": 1000, "BBB": -400, "CCC": 2000}
SPLIT_BOOK = "North,AAA,2000", "North,BBB,-400", "South,CCC,2000"


def made(desk, day, since=None):
    return sum(size * desk.move(name, day, since) for name, size in HELD.items())


def finding(answer, code):
    (own,) = (each for each in answer["findings"] if each["code"] == code)
    return own


def deliver(desk, day, cells):
    """With other values in some cells, which are named by day and column."""
    true = desk.levels.copy()
    for (row, column), value in cells.items():
        desk.levels[DAY + row, column] = value
    desk.prices(day)
    desk.levels = true


def with_a_peer(desk):
    """BBB follows AAA closely."""
    desk.levels[:, 1] = (desk.levels[:, 0] * desk.levels[:, 4] ** 0.1 / 2).round(4)


@pytest.mark.parametrize("stale", [False, True])
def test_a_price_that_comes_a_day_late_is_in_no_pnl_until_its_day_is_amended(desk, stale):
    desk.start()
    desk.close_days(1, 2)
    deliver(desk, 3, {(3, 0): desk.level("AAA", 2) if stale else np.nan})
    assert desk.close()[0] == 0
    desk.prices(4)
    status, answer = desk.close()
    late = finding(answer, "close-corrected")
    assert (status, late["amount"]) == (4, approx(-1000 * desk.move("AAA", 3))) and "an exception" in late["message"]
    assert answer["pnl"] == approx(made(desk, 4))
    assert desk.close("--accept", "close-corrected=Tomorrow")[0] == 0
    assert "close-corrected" in desk.codes(desk.history(), "caution")
    assert "no day's P&L" in str(desk.run("pack", desk.path, "--report", "pack.xlsx")[1]["matters"])
    assert desk.close("--as-of", desk.date(3), "--amend", "The late price")[0] == 0
    days = desk.days()
    assert [day["pnl"] for day in days[3:]] == approx([made(desk, 3), made(desk, 4)]) and days[3]["exception"]
    assert "close-corrected" not in desk.codes(desk.history(), "caution") and desk.verifies()


def test_a_correction_after_the_next_close_has_taken_the_move_counts_it_once(desk):
    desk.start()
    desk.close_days(1, 2)
    for day in (3, 4):
        deliver(desk, day, {(3, 0): desk.level("AAA", 2)})
        desk.close()
    desk.prices(5)
    status, answer = desk.close()
    moved = [each["amount"] for each in answer["findings"] if each["code"] == "pnl-restated"]
    assert status == 4 and moved == approx([-1000 * desk.move("AAA", 3)] * 2)
    assert desk.close("--as-of", desk.date(3), "--amend", "The late price")[0] == 0
    desk.close_days(5)
    assert [day["pnl"] for day in desk.days()[3:]] == approx([made(desk, day) for day in (3, 4, 5)])
    assert desk.verifies()


@pytest.mark.parametrize(("blank", "code"), [(False, "price-unchanged"), (True, "pnl-price-missing")])
def test_a_price_that_stands_still_while_its_peer_falls_is_graded_by_what_it_may_hide(desk, blank, code):
    with_a_peer(desk)
    desk.start()
    desk.close_days(1, 2)
    deliver(desk, 3, {(3, 0): np.nan if blank else desk.level("AAA", 2)})
    status, answer = desk.close()
    hidden = finding(answer, code)
    assert status == 4 and "an exception" in hidden["message"]
    assert hidden["amount"] == approx(-1000 * desk.move("AAA", 3), rel=0.05)


def test_a_local_holiday_closes_and_its_move_falls_into_the_next_day(desk):
    desk.start()
    deliver(desk, 1, {(1, 2): np.nan})
    status, answer = desk.close()
    assert (status, answer["date"]) == (0, desk.date(1)) and "pnl-price-missing" in desk.codes(answer, "caution")
    # With no peer, the doubt is a day's standard deviation.
    assert finding(answer, "pnl-price-missing")["amount"] == approx(0.01 * 2000 * desk.level("CCC", 0), rel=0.15)
    assert "no later day" in desk.close()[1] and desk.close("--amend", "Again")[1]["date"] == desk.date(1)
    deliver(desk, 2, {(1, 2): np.nan})
    assert desk.close()[1]["pnl"] + answer["pnl"] == approx(made(desk, 2, 0)) and desk.verifies()


def test_a_position_sized_by_value_makes_its_return_on_the_corrected_close(desk):
    desk.book("AAA,100000", header="factor,value")
    desk.start()
    deliver(desk, 1, {(1, 0): 1.02 * desk.level("AAA", 1)})
    desk.close()
    desk.prices(2)
    assert desk.close()[1]["pnl"] == approx(1e5 * desk.move("AAA", 2) / desk.level("AAA", 1))


def test_what_expires_between_two_closes_is_settled_on_its_own_day_and_may_linger_in_the_file(desk):
    rows = f"Fut,future,AAA,500,,{desk.date(2)},", f"Put,put,AAA,-300,400,{desk.date(3)},1%", "Share,spot,BBB,10,,,"
    desk.book(*rows, header="id,type,factor,quantity,strike,expiry,volatility")
    desk.start()
    desk.prices(4)
    status, answer = desk.close()
    # So deep in the money, and with no interest, the put is worth its payoff throughout.
    true = [500 * desk.move("AAA", 2, 0), 300 * desk.move("AAA", 3, 0), 10 * desk.move("BBB", 4, 0)]
    assert status == 0 and [each["pnl"] for each in answer["pnl_by_position"]] == approx(true)
    assert sum(each["pnl"] for each in answer["pnl_by_factor"]) == approx(sum(true))
    assert finding(answer, "expired-in-file")["subjects"] == ["Fut", "Put"]
    assert desk.close_days(5)["pnl"] == approx(10 * desk.move("BBB", 5)) and desk.verifies()
    desk.prices(10)
    assert desk.codes(desk.close()[1]) == {"expired-in-file"}


def test_a_split_in_missed_days_changes_no_figure(desk):
    desk.start()
    desk.prices(3)
    plain = desk.close("--catch-up", "--preview")[1]["days"]
    desk.levels[:, 0] /= 2
    desk.book(*SPLIT_BOOK)
    desk.prices(3)
    status, answer = desk.close("--catch-up")
    assert status == 0 and desk.verifies()
    for key in ("pnl", "var"):
        assert [day[key] for day in answer["days"]] == approx([day[key] for day in plain])
    status, again = desk.close("--as-of", desk.date(1), "--amend", "A check")
    assert (status, again["var"], again["pnl"]) == (0, approx(plain[0]["var"]), approx(plain[0]["pnl"]))
    split = desk.run("compare", desk.path, desk.date(0), desk.date(3))[1]["results"][0]
    assert split["positions"] == approx(0, abs=1e-4)


@pytest.mark.parametrize("ratio", [2, 1.25, 0.1])
def test_a_split_in_a_file_of_one_day_names_the_cure_that_works(desk, ratio):
    desk.start()
    true = made(desk, 1)
    desk.levels[:, 0] /= ratio
    desk.book(f"North,AAA,{1000 * ratio}", *SPLIT_BOOK[1:])
    desk.prices(1, first=1)
    answer = desk.close()[1]
    assert desk.codes(answer) == {"split-unadjusted"}
    status, answer = desk.close("--remedy", *finding(answer, "split-unadjusted")["remedies"])
    assert (status, answer["pnl"]) == (0, approx(true)) and desk.verifies()


def test_a_day_is_amended_after_a_series_that_it_held_has_left_the_file(desk):
    desk.start()
    before = desk.close_days(1)
    desk.book("North,AAA,1000", "North,BBB,-400")
    desk.close_days(2)
    desk.prices(3)
    lines = [line.split(",") for line in Path("prices.csv").read_text().splitlines()]
    Path("prices.csv").write_text("".join(",".join(cells[:3] + cells[4:]) + "\n" for cells in lines))
    assert desk.close()[0] == 0
    status, answer = desk.close("--as-of", desk.date(1), "--amend", "A check")
    assert (status, answer["var"], answer["pnl"]) == (0, approx(before["var"]), approx(made(desk, 1)))
    assert desk.verifies()
    assert "have no CCC" in str(desk.run("compare", desk.path, desk.date(1), desk.date(3))[1]["findings"])


def test_two_rows_for_a_date_name_no_flag_that_a_close_lacks(desk):
    desk.start()
    desk.prices(1)
    Path("actual.csv").write_text(f"Date,P&L\n{desk.date(0)},1\n{desk.date(1)},5\n{desk.date(1)},7\n")
    refusal = desk.close("--actual", "actual.csv")[1]
    assert "one row" in refusal and "--" not in refusal
    with Path("prices.csv").open("a") as file:
        file.write(f"{desk.date(1)},1,2,3,4,5\n")
    refusal = desk.close()[1]
    assert "two values" in refusal and "--" not in refusal


@pytest.mark.parametrize("seed", range(3))
def test_no_move_is_lost_or_counted_twice_unless_a_finding_gives_its_amount(desk, seed):
    random, true, last = np.random.default_rng(seed), desk.levels.copy(), 9
    faults = [(day, random.integers(3), random.integers(3), day + random.integers(1, 4)) for day in range(1, last)]
    split_day, ratio = random.integers(2, last), random.choice([2, 3, 0.5])

    def arrive(today):
        desk.levels = true.copy()
        for day, column, kind, mended in faults:
            if today < mended:
                wrong = np.nan, true[DAY + day - 1, column], true[DAY + day, column] * 1.01
                desk.levels[DAY + day, column] = wrong[kind]
        shares = ratio if today >= split_day else 1
        desk.levels[:, 0] /= shares
        desk.prices(today)
        desk.book(f"North,AAA,{1000 * shares}", *SPLIT_BOOK[1:])

    def close(project, **order):
        codes = "close-corrected", "pnl-restated", "pnl-price-missing", "price-unchanged"
        return ordered_close(project, RecordOrder(accept=[f"{code}=Seen" for code in codes], **order), Job())

    arrive(0)
    files = [("market", read_market(Path("prices.csv"))), ("portfolio", read_portfolio(Path("book.csv")))]
    project = close(Project(add_imports(Inputs(), files), {"model.model": "historical"})).closed()
    for today in [*(day for day in range(1, last) if random.random() < 0.8), last + 2]:
        arrive(today)
        prepared = close(project, catch_up=bool(random.integers(2)))
        if (day := day_to_amend(project.record, prepared.findings)) and random.integers(2):
            project = close(project, amend="Corrected", options={"valuation.as_of": str(day)}).closed()
            prepared = close(project)
        project = prepared.closed()
    days = project.record.days
    told = [f for day in days for f in day.findings if f.code == "close-corrected"]
    outside = sum(f.amount * (1 if "A gain" in f.message else -1) for f in told)
    desk.levels = true
    assert sum(day.pnl for day in days[1:]) + outside == approx(made(desk, last + 2, 0), abs=1e-3)
    assert seed or all(check.matches for check in check_days(project.record, None, Job()))
