from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from engine.portfolio.editing import with_cells, with_rows, without_rows
from engine.project.importing import refresh

TODAY = 321


@pytest.mark.parametrize(("column", "factor"), [(0, 0.1), (1, 100), (2, 0.5), (0, 0)])
def test_a_price_that_leaps_stops_the_close(desk, column, factor):
    desk.start()
    desk.levels[TODAY, column] *= factor
    desk.prices(1)
    status, answer = desk.close()
    assert status in (2, 4) and len(desk.days()) == 1
    assert not factor or (desk.codes(answer) == {"bad-price"} and not answer["closed"])


def test_a_leap_in_a_position_just_sold_still_stops_it_and_one_in_an_idle_series_does_not(desk):
    desk.start()
    desk.levels[TODAY, 4] /= 10
    desk.prices(1)
    assert desk.close("--preview")[0] == 0
    desk.levels[TODAY, 0] /= 10
    desk.prices(1)
    desk.book("North,BBB,-400", "South,CCC,2000")
    assert "price-leaps" in desk.codes(desk.close()[1])


def test_accepting_repeated_prices_holds_for_one_close(desk):
    desk.start()
    desk.levels[TODAY : TODAY + 2] = desk.levels[TODAY - 1]
    desk.prices(1)
    assert desk.close()[0] == 4
    assert desk.close("--accept", "prices-repeated=A holiday")[0] == 0
    desk.prices(2)
    assert "prices-repeated" in desk.codes(desk.close()[1])


def test_one_unchanged_price_among_several_is_no_bad_delivery(desk):
    desk.start()
    desk.levels[TODAY, 0] = desk.levels[TODAY - 1, 0]
    assert desk.close_days(1)["closed"]


def test_a_last_row_that_is_cut_short_is_named(desk):
    desk.start()
    desk.levels[TODAY, 2:] = np.nan
    desk.prices(1)
    status, refusal = desk.close()
    assert status == 2 and "CCC" in refusal
    assert "pnl-price-missing" in desk.codes(desk.close("--as-of", desk.date(1))[1], "caution")


def test_a_book_that_lost_its_last_rows_is_not_closed(desk):
    rows = [f"P{number},AAA,{number + 1}00" for number in range(10)]
    desk.book(*rows, header="id,factor,quantity")
    desk.start()
    desk.prices(1)
    desk.book(*rows[:7], header="id,factor,quantity")
    assert "book-cut-short" in desk.codes(desk.close()[1])
    desk.book(*rows[:2], *rows[5:], header="id,factor,quantity")
    assert desk.close()[0] == 0


def test_a_history_restated_for_a_split_makes_no_false_loss(desk):
    first = desk.start()
    true = 1000 * desk.move("AAA", 1)
    desk.levels[:, 0] /= 2
    desk.book("North,AAA,2000", "North,BBB,-400", "South,CCC,2000")
    day = desk.close_days(1)
    assert day["pnl_by_position"][0]["pnl"] == approx(true) and "prices-restated" in desk.codes(day, "caution")
    assert desk.days()[0]["var"] == first["var"] and desk.verifies()


def test_files_of_the_latest_day_under_new_names_add_to_the_history(desk):
    desk.start()
    for day in (1, 2):
        desk.prices(day, first=day, path=f"prices-{day}.csv")
        status, answer = desk.close("--market", f"prices-{day}.csv")
        assert status == 0 and not desk.codes(answer, "serious", "caution")
    desk.prices(2)
    whole = desk.run("var", "--market", "prices.csv", "--portfolio", "book.csv")[1]
    assert answer["var"] == whole["results"][0]["var"]
    desk.prices(1, first=1, path="prices-2.csv")
    assert desk.close()[0] == 2 and len(desk.project().inputs.markets[0].content.dates) == TODAY + 2


def held(book):
    return list(zip(book.cells("factor"), book.cells("quantity"), strict=True))


@pytest.fixture
def edited(desk):
    """AAA is resized by hand, BBB removed and IDLE added."""
    desk.start()
    inputs = desk.project().inputs
    book = with_cells(inputs.portfolio, [inputs.portfolio.columns.index("quantity")], [(0, ["1500"])])
    return replace(inputs, portfolio=with_rows(without_rows(book, [1]), 2, [{"factor": "IDLE", "quantity": "7"}]))


def test_edits_by_hand_outlive_refreshes_that_move_the_rows(desk, edited):
    for size in (2100, 2200):
        desk.book(f"South,CCC,{size}", "South,EURUSD,9", "North,BBB,-400", "North,AAA,1000")
        edited = refresh(edited)
        assert held(edited.portfolio) == [("CCC", str(size)), ("EURUSD", "9"), ("AAA", "1500"), ("IDLE", "7")]
        assert [finding.code for finding in edited.portfolio.findings] == ["hand-edits-kept"]
    assert len(set(edited.portfolio.ids)) == 4


def test_a_file_that_catches_up_with_an_edit_counts_nothing_twice(desk, edited):
    desk.book("North,AAA,1700", "North,BBB,-900", "South,CCC,2000", ",IDLE,7")
    book = refresh(edited).portfolio
    assert held(book) == [("AAA", "1700"), ("BBB", "-900"), ("CCC", "2000"), ("IDLE", "7")]
    (finding,) = book.findings
    assert finding.severity == "caution" and all(name in finding.message for name in ("AAA", "BBB", "IDLE"))


def test_edits_by_hand_are_saved_and_reach_the_close(desk, edited):
    from engine.project.storage import save_project

    save_project(replace(desk.project(), inputs=edited), desk.path)
    desk.book("North,AAA,1000", "North,BBB,-400", "South,CCC,2500")
    assert [position["name"] for position in desk.close_days(1)["positions"]] == ["AAA", "CCC", "IDLE"]


@pytest.mark.parametrize("scale", [100, 0.5, 0.01])
def test_a_history_on_another_scale_stops_the_close_unless_the_quantity_follows(desk, scale):
    desk.start()
    desk.levels[:, 0] *= scale
    desk.prices(1)
    status, answer = desk.close()
    assert (status, desk.codes(answer)) == (4, {"price-rescaled"})
    desk.book(f"North,AAA,{1000 / scale}", "North,BBB,-400", "South,CCC,2000")
    assert desk.close()[0] == 0 and desk.verifies()


def test_a_book_with_its_rows_twice_is_not_closed_and_one_in_other_units_is_questioned(desk):
    desk.start()
    desk.prices(1)
    desk.book(
        "North,AAA,1000", "North,BBB,-400", "South,CCC,2000", "North,AAA,1100", "North,BBB,-400", "South,CCC,2000"
    )
    status, answer = desk.close()
    assert (status, desk.codes(answer)) == (4, {"book-repeated"})
    desk.book("North,AAA,1000000", "North,BBB,-400000", "South,CCC,2000000")
    status, answer = desk.close()
    assert (status, desk.codes(answer, "caution")) == (0, {"var-leaps"}) and desk.verifies()


def test_a_true_crash_needs_one_acceptance_which_does_not_cover_the_next(desk):
    desk.start()
    desk.levels[-11:, 0] /= 10
    desk.prices(1)
    (code,) = desk.codes(desk.close()[1])
    assert desk.close("--accept", f"{code}=It is true")[0] == 0 and desk.verifies()
    desk.levels[-10:, 2] /= 10
    desk.prices(2)
    assert code in desk.codes(desk.close()[1]) and len(desk.days()) == 2


def test_a_corrected_close_is_said_to_be_in_no_pnl_and_its_amendment_is_not_warned_of(desk):
    desk.start()
    desk.close_days(1)
    desk.levels[-11, 0] *= 0.99
    desk.prices(2)
    assert desk.codes(desk.close()[1]) == {"close-corrected"}
    status, answer = desk.close("--as-of", desk.date(1), "--amend", "A corrected price")
    assert (status, desk.codes(answer, "caution")) == (0, set())
    assert answer["pnl"] == approx(sum(q * desk.move(n, 1) for n, q in (("AAA", 1000), ("BBB", -400), ("CCC", 2000))))


def test_a_file_of_one_day_that_skips_one_says_how_to_catch_up(desk):
    desk.start()
    desk.prices(2, first=2)
    answer = desk.close("--catch-up")[1]
    assert len(answer["days"]) == 1 and "days-missed" in desk.codes(answer, "caution") and desk.verifies()


def test_a_books_own_exception_is_announced(desk):
    desk.start()
    desk.levels[TODAY:, 2] *= 0.965
    answer = desk.close_days(1)
    assert not answer["exception"] and "Exception in a book: South lost" in answer["announcements"][0]


def test_an_exception_over_days_that_the_prices_skip_says_so(desk):
    desk.start()
    desk.close_days(1)
    desk.prices(3, first=3)
    answer = desk.close()[1]
    assert answer["exception"] and "days-missed" in desk.codes(answer, "caution") and desk.verifies()
