"""Cash that is named as a debt, and written with no sign."""

import re
from dataclasses import replace

from engine.core.findings import Code
from engine.core.wording import listed
from engine.files.book.records import Records
from engine.files.cells.numbers import plain_number
from engine.files.scan import READ_AS, Scan

DEBT_UNSIGNED = Code("debt-unsigned", "serious", "Cash is named as a debt, and has no minus sign.", graded=True)

_DEBT = re.compile(
    r"\b(margin (debit|debt|loan|borrowing)s?|debit (cash )?balance|cash debit|overdra(fts?|wn)|loans? payable"
    r"|borrowings?|due to brokers?)\b",
    re.I,
)
# As in "Cash/(overdraft)", where the sign says which of the two it is.
_EITHER = re.compile(r"\b(cash|credit)( balance)? ?(/|or\b|and\b|&)|\b(net of|less|due from)\b", re.I)


def settle_debts(scan: Scan, records: Records) -> None:
    """An overdraft account can be in credit, so the name alone does not turn the sign."""
    owed = {
        number: own.amount
        for number, own in records.values.items()
        if own.amount > 0 and _is_debt(scan, records, number)
    }
    rows = [number for number in records.cells if number in owed or _is_counted_debt(scan, records, number)]
    if not rows:
        return
    said = f"row {listed(map(str, rows))} is named as a debt, and has no sign"
    if (
        all(records.cells[number]["quantity"] for number in rows)
        and owed
        and records.is_totalled(-2 * sum(owed.values()))
    ):
        for number, amount in owed.items():
            records.cells[number]["quantity"] = "-" + records.cells[number]["quantity"].lstrip("+-")
            records.values[number] = records.values[number]._replace(amount=-amount)
        scan.note(READ_AS, f"{said}. It was taken as owed, as the file's total shows.")
        return
    finding = DEBT_UNSIGNED(
        f"{scan.name}: {said}, so it counts as cash held. If it is owed, the book's value is too high by twice that "
        "amount: put a minus sign on it in the file.",
        filter(None, (records.cells[number]["id"] for number in rows)),
    )
    # Cash in the base has no risk to be weighed by, so it is weighed on the book's value, where the file gives that.
    currencies = {own.currency or records.cells[number]["currency"] for number, own in records.values.items()}
    worth = abs(sum(own.amount for own in records.values.values()))
    if worth and len(owed) == len(rows) and len(currencies - {""}) < 2:
        finding = replace(finding, severity=finding.weighed(2 * sum(owed.values()) / worth).severity)
    scan.findings.append(finding)


def _is_debt(scan: Scan, records: Records, number: int) -> bool:
    if records.cells[number]["type"] != "cash":
        return False
    return any(_DEBT.search(cell) and not _EITHER.search(cell) for cell in scan.grid.row(number - 1))


def _is_counted_debt(scan: Scan, records: Records, number: int) -> bool:
    """It has a quantity, and no stated value."""
    if number in records.values or not _is_debt(scan, records, number):
        return False
    return float(plain_number(records.cells[number]["quantity"], "point") or 0) > 0
