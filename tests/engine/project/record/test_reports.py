import re
from pathlib import Path

import numpy as np
import openpyxl
from pytest import approx

from engine.cli.dispatch import run_command
from engine.core.job import Job
from engine.documents.blocks import all_leaves
from engine.documents.document import Table
from engine.project.record.history import history_document


def pages(path):
    return len(re.findall(rb"/Type /Page\b", Path(path).read_bytes()))


def tables(desk, **options):
    typed = {f"history.{name}": text for name, text in options.items()}
    document = history_document(desk.project().record, typed, Job())
    return document, {block.key: block.rows for block in all_leaves(document) if isinstance(block, Table)}


def test_a_busy_day_fits_two_pages_and_its_workbook_has_every_row(desk):
    def rows(size):
        return [f"Desk {n % 14},Deal {n},{('AAA', 'BBB', 'CCC')[n % 3]},{size + n}" for n in range(60)]

    desk.book(*rows(100), header="book,id,factor,quantity")
    desk.start(*(word for n in range(9) for word in ("--limit", f"var@Desk {n}=1")))
    desk.close_days(1, 2)
    desk.book(*rows(200), header="book,id,factor,quantity")
    desk.prices(3)
    status, answer = desk.close("--report", "day.pdf", "--report", "day.xlsx", "--comment", "A profit warning")
    assert status == 3 and answer["exception"] and pages("day.pdf") == 2
    workbook = openpyxl.load_workbook("day.xlsx")
    for sheet, start, count in (("positions", "Deal", 60), ("changes", "Deal", 60), ("books", "Desk", 14)):
        assert sum(str(row[0]).startswith(start) for row in workbook[f"All {sheet}"].values) == count


def test_a_period_has_its_own_range_of_var_its_limits_and_each_books_exceptions(desk):
    desk.start("--limit", "var@South=100")
    desk.close_days(1, 2, 3, 4, 5)
    days = desk.days()[2:5]
    _, found = tables(desk, **{"from": desk.date(2), "to": desk.date(4)})
    var = [day["var"] for day in days]
    made = sum(size * desk.move(name, 4, since=1) for name, size in (("AAA", 1000), ("BBB", -400), ("CCC", 2000)))
    assert found["period"][0][1:6] == approx((3, var[-1], min(var), np.mean(var), max(var)))
    assert found["period"][0][-1] == approx(made)
    assert found["period-limits"][0][4] == max(day["limits"][0]["utilisation"] for day in days)
    ((date, book, loss, _, _, position, _),) = found["book-exceptions"]
    assert (str(date), book, position) == (desk.date(3), "North", "AAA")
    assert loss == approx(400 * desk.move("BBB", 3) - 1000 * desk.move("AAA", 3))


def test_a_books_report_holds_that_books_figures(desk):
    desk.start()
    desk.close_days(1, 2, 3)
    document, found = tables(desk, book="south")
    assert document.sections[0].blocks[0].text.startswith("The daily record of South. It is too early")
    assert [row[3] for row in found["days"][:3]] == approx([2000 * desk.move("CCC", day) for day in (3, 2, 1)])
    assert "alerts" not in found and [row[0] for row in found["period"]] == ["South"]


def test_the_other_backtests_say_which_kind_they_are(desk, capsys):
    run_command(["backtest", "--demo", "--from", "2026-09-01"])
    assert "\nToday's book, carried back. " in capsys.readouterr().out
    Path("ledger.csv").write_text(
        "date,pnl,var\n" + "".join(f"{day},{n % 7 - 3},5\n" for n, day in enumerate(desk.dates))
    )
    run_command(["validate", "ledger.csv"])
    assert "\nAnother system's VaR. " in capsys.readouterr().out


def test_why_it_moved_when_an_option_has_expired_and_a_series_is_new(desk):
    header = "type,factor,quantity,strike,expiry,volatility"
    desk.book(",AAA,1000,,,", f"put,AAA,500,{desk.level('AAA', 0)},{desk.date(1)},20%", header=header)
    desk.start()
    desk.prices(4)
    Path("prices.csv").write_text(Path("prices.csv").read_text().replace("IDLE", "NEW"))
    desk.book(",AAA,1000,,,", ",NEW,9000,,,", header=header)
    assert desk.close()[0] == 0
    split = desk.run("compare", desk.path)[1]["results"][0]
    Path("alone.csv").write_text("factor,quantity\nAAA,1000\n")
    alone = desk.run("var", "--market", "prices.csv", "--portfolio", "alone.csv")[1]["results"][0]["var"]
    assert (split["market_data"], split["positions"]) == approx((alone - split["before"], split["after"] - alone))
