from itertools import permutations

import pytest
from pytest import approx

import fractile
from engine.core.errors import InputError
from engine.files.reader import read_market, read_portfolio
from engine.project.importing import add_imports, answer_holdings, holding_answers, map_names, refresh
from engine.project.keywords import run_keywords
from engine.project.project import Inputs
from tests.asking import ask
from tests.holdings import EXPIRY, found, write_market

HEAD = "Symbol,Description,Quantity,Price,Market Value,Currency"
ROWS = [
    "ACME,Acme Motors,{},100,{}00,USD",
    "ACME,Acme Water,{},50,{},USD",
    "HANA,Hana,200,50,10000,USD",
    "XQ1,Harbour Reserve,30,10,300,USD",
    "OLD,Old Rights,5,2,10,USD",
    "ACME C110 U5,Acme C110 U5,-1,5,-500,USD",
]
CALL = f"call, series=ACME, strike=110, expiry={EXPIRY}, multiplier=100"
ANSWERS = ["Acme Water: series=BOLT", "HANA: currency=KRW", "XQ1: cash", "Old Rights: ignore", f"ACME C110 U5: {CALL}"]


def book_text(size, order=1):
    rows = [ROWS[0].format(size, size), ROWS[1].format(size, 50 * size), *ROWS[2:]][::order]
    return "\n".join([HEAD, *rows, f"Total,,,,{150 * size + 9810},"])


def imported(folder, text):
    (folder / "book.csv").write_text(text)
    files = [
        ("market", read_market(write_market(folder / "m.csv"))),
        ("portfolio", read_portfolio(folder / "book.csv")),
    ]
    return add_imports(Inputs(), files)


def valued(inputs, **flags):
    return ask("values", inputs.desk(), base="USD", **flags)


def test_answers_hold_tomorrow_whatever_the_order_of_the_rows(tmp_path):
    inputs = answer_holdings(imported(tmp_path, book_text(100)), ANSWERS)
    for size, order in ((100, 1), (300, -1), (200, 1)):
        (tmp_path / "book.csv").write_text(book_text(size, order))
        inputs = refresh(inputs)
        got, worth = valued(inputs), 150 * size + 9800
        assert got.figures["reconciliation"] == approx({"stated": worth, "computed": worth})
        assert not [f.message for f in got.findings if f.stands or f.code.startswith(("hand-", "value-", "total-"))]
        assert "Old Rights ($10.00)" in found(got, "holdings-ignored")[0].message


def test_every_answer_can_be_taken_back(tmp_path):
    read = imported(tmp_path, book_text(100))
    back = answer_holdings(answer_holdings(read, ANSWERS), [f"{text.partition(':')[0]}: auto" for text in ANSWERS])
    assert (back.portfolio.rows, back.portfolio.stated) == (read.portfolio.rows, read.portfolio.stated)
    assert not holding_answers(back)


def test_a_saved_project_answers_for_a_file_of_another_name(tmp_path):
    imported(tmp_path, book_text(100))
    saved, flags = tmp_path / "desk.fractile", {"model": "riskmetrics", "base": "USD", "workers": 1}
    files = {"market": tmp_path / "m.csv", "portfolio": tmp_path / "book.csv"}
    run_keywords("var", {**files, **flags, "position": ANSWERS, "save": saved})
    (tmp_path / "next.csv").write_text(book_text(400, -1))
    for repeated in ([], ANSWERS):
        later = run_keywords(
            "var", {"project": saved, "portfolio": tmp_path / "next.csv", "position": repeated, **flags}
        )
        assert later.performed.document.figures["value"] == approx(69_800)
    assert fractile.open_project(saved).verify().verified


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("HANA", "a colon"),
        ("NONE: cash", "no holding has"),
        ("HANA: pennies", "is none of"),
        ("HANA: cash, pence", "goes with nothing else"),
        ("HANA: multiplier=-1", "above zero"),
        ("ACME C110 U5: call, strike=110", "needs its series, expiry and multiplier"),
    ],
)
def test_a_bad_answer_names_its_cure(tmp_path, text, cure):
    with pytest.raises(InputError, match=cure):
        answer_holdings(imported(tmp_path, book_text(100)), [text])


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}\nACME C110 U5,,-1,5,-500,USD",
        f"{HEAD}\nACME C110 U5,,-1,,,USD",
        f"{HEAD}\nQ77,Acme 9/25 110C,-1,,-500,USD",
        f"{HEAD}\nQ77,,-1,5,-500,USD",
        f"{HEAD}\n,CALL ACME WORKS 110,-1,5,-500,USD",
        "factor,quantity\nACME C110 U5,-1",
    ],
)
def test_no_run_of_prompts_makes_a_share_of_a_short_call(tmp_path, text):
    read = imported(tmp_path, text)
    factor, name = read.portfolio.cells("factor")[0], read.portfolio.rows[0][0]
    prompts = [
        lambda inputs: map_names(inputs, {factor: "ACME"}),
        *(
            lambda inputs, said=said: answer_holdings(inputs, [f"{name or factor}: {said}"])
            for said in ("series=ACME", "pence", "multiplier=100")
        ),
    ]
    for steps in (steps for count in range(3) for steps in permutations(prompts, count)):
        with pytest.raises(InputError):
            inputs = read
            for step in steps:
                inputs = step(inputs)
            valued(inputs, proxy="*=ACME")
    with pytest.raises(InputError, match="it is an option"):
        answer_holdings(read, [f"{name or factor}: cash"])
    (position,) = valued(answer_holdings(read, [f"{name or factor}: {CALL}"])).figures["positions"]
    assert -100 < position["delta"] < -1 and position["gamma"] < 0
