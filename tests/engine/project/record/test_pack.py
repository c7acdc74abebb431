import json
from datetime import date
from pathlib import Path

import openpyxl

import engine
from engine.core.job import Job
from engine.documents.blocks import all_leaves
from engine.documents.document import Table
from engine.documents.layout import laid_out
from engine.documents.pdf.pages import labels_in
from engine.documents.pdf.report import _pages
from engine.project.audit.matters import KINDS, LEFT_OUT
from engine.project.audit.pack import audit_pack
from engine.project.verification import subject_in

HEADER = "id,type,factor,quantity,strike,expiry,volatility"
PUT = "Hedge,put,BBB,7321.25,43.125,2027-06-18,17%"


def packed(desk, *ids):
    """The parts, and the words on the first page of the PDF."""
    parts = audit_pack(subject_in(desk.path), ids, Job())
    return parts, " ".join(label.text for label in labels_in(_pages(laid_out(parts[0]))[0].shapes))


def table(parts, title):
    found = next(b for part in parts for b in all_leaves(part) if isinstance(b, Table) and b.title.startswith(title))
    return [dict(zip((column.title for column in found.columns), row, strict=True)) for row in found.rows]


def test_the_cover_leads_with_all_that_needs_attention(desk):
    desk.book("Shares,spot,AAA,1000,,,", PUT, "Odd,spot,CCC,5,,,", header=HEADER)
    desk.start("--limit", "var=10", "--exclude", "Odd", "--accept", "positions-excluded=Sold yesterday")
    desk.close_days(1, 2, 3)
    desk.history("--sign-off", f"{desk.date(0)}=Risk")
    desk.run("backtest", "--project", desk.path, "--save", desk.path)
    parts, cover = packed(desk)
    assert cover.startswith("Audit pack For attention: 5 breaches of limits, 1 exception in the record")
    assert "Verified" not in cover and "green" not in cover.lower() and parts[0].figures["verified"]
    assert f"breached on 4 of 4 days. Not signed off: {desk.date(3)}, " in cover
    assert f"and {desk.date(1)}. Signed off: {desk.date(0)}." in cover
    assert "because: Sold yesterday" in cover and "excluded from every figure: Odd" in cover
    assert all(heading in cover for heading, *_ in KINDS.values())
    assert [part.title[:12] for part in parts[1:3]] == ["Daily record", f"Close of {desk.date(3)}"[:12]]


def test_a_sound_book_says_what_was_not_looked_for(desk):
    desk.start()
    parts, cover = packed(desk)
    assert parts[0].figures["matters"] == [] and "Nothing in this pack is marked for attention" in cover
    assert "no limit is set" in cover and "the pack has no backtest" in cover and "Serious findings: none" in cover


def test_a_breach_is_told_though_it_was_struck_out_or_its_run_is_not_packed(desk, forge):
    desk.prices(0)
    desk.book()
    for limit in ("var=10", "var=9m"):
        desk.run("var", "--market", "prices.csv", "--portfolio", "book.csv", "--limit", limit, "--save", desk.path)
    assert "Run 1, not in this pack: The limit var=10" in packed(desk)[1]
    forge(desk.path, lambda run: run["figures"].update(limits=[], breached=False))
    cover = packed(desk, "1")[1]
    assert cover.startswith("Audit pack Not verified") and "Run 1: The limit var=10" in cover


def test_a_serious_finding_and_an_amendment_are_on_the_cover(desk):
    desk.levels[300, 0] *= 100
    desk.prices(0)
    desk.book()
    assert desk.codes(desk.run("var", "--market", "prices.csv", "--portfolio", "book.csv", "--save", desk.path)[1])
    desk.levels[300, 0] /= 100
    desk.close_days(0)
    desk.book("North,AAA,900", "North,BBB,-400", "South,CCC,2000")
    assert desk.close("--amend", "A late trade")[0] == 0
    parts, cover = packed(desk)
    assert {matter["kind"] for matter in parts[0].figures["matters"]} == {"serious", "amendment"}
    assert "Run 1: AAA" in cover and "Reason: A late trade" in cover


def test_an_amendment_has_its_figures_and_the_sign_off_that_it_undid_and_rebuilt_days_are_none(desk):
    desk.start()
    old = desk.close_days(1, 2, 3)
    desk.history("--sign-off", f"{desk.date(3)}=Boss")
    desk.book(*(f"{desk.date(day)},AAA,100" for day in (-3, -2, -1)), header="date,factor,quantity", path="past.csv")
    assert desk.close("--holdings", "past.csv")[0] == 0
    desk.book("North,AAA,1100", "North,BBB,-400", "South,CCC,2000", path="late.csv")
    assert desk.close("--as-of", desk.date(2), "--portfolio", "late.csv", "--amend", "A late trade")[0] == 0
    parts, cover = packed(desk)
    pnl = old["pnl"] + 100 * desk.move("AAA", 3)
    assert (
        "2 amendments" in cover
        and "VaR from" in cover
        and f"P&L from {old['pnl']:,.0f} to {pnl:,.0f}" in cover.replace("−", "-")
    )
    assert "Boss signed it off" in str(parts[0].figures["matters"])
    assert "Boss signed it off" in table(parts, "Exceptions and breaches")[0]["Status"]


def test_a_forged_day_is_named_on_the_cover_and_over_the_record(desk, rewrite):
    def halve_var(parts):
        entry = json.loads(parts["record/2.json"])
        entry["day"]["forecast"]["results"][0]["var"] /= 2
        parts["record/2.json"] = json.dumps(entry).encode()

    desk.start()
    rewrite(desk.path, halve_var, rehash=True)
    parts, cover = packed(desk)
    assert "Not verified" in cover and "did not recompute" in parts[1].sections[0].blocks[0].text


def test_terms_are_listed_as_given_for_every_day(desk):
    desk.book("Shares,spot,AAA,1000,,,", PUT, header=HEADER)
    desk.start()
    desk.close_days(1)
    desk.book("Shares,spot,AAA,1500,,,", PUT, header=HEADER)
    desk.close_days(2)
    parts, _ = packed(desk)
    put = table(parts, "Held at the close")[1]
    assert [put[key] for key in ("Quantity", "Strike", "Expiry")] == [7321.25, 43.125, date(2027, 6, 18)]
    assert put["Other terms"] == "volatility 17%" and table(parts, "Held in run 1")[0]["Quantity"] == 1000
    spells = [(str(row["From"]), str(row["To"]), row["Quantity"]) for row in table(parts, "Held on each")]
    first, second, third = map(desk.date, range(3))
    assert spells == [(first, second, 1000), (first, third, 7321.25), (third, third, 1500)]
    assert desk.run("pack", desk.path, "--report", "pack.xlsx")[0] == 0
    assert 43.125 in [cell.value for sheet in openpyxl.load_workbook("pack.xlsx") for row in sheet for cell in row]


def test_every_risk_that_is_left_out_has_a_code():
    listed = (Path(engine.__file__).parents[1] / "docs/findings.md").read_text(encoding="utf-8")
    assert [code for code in LEFT_OUT if f"| `{code}` |" not in listed] == []
