import pytest

from billing.models import Document, Payment
from billing.money.bank_statements import import_statement
from dppa.language.messages import InputError
from dppa.sheets.options import Options
from dppa.sheets.sources import SourceFile
from tests.money.books import DUE, adjust, another


def imported(by, *rows):
    text = "\n".join(["date,credit,description,reference", *(",".join(map(str, row)) for row in rows)])
    recorded, unmatched = import_statement(SourceFile("bank.csv", text.encode()), by, Options())
    return recorded, [str(problem) for problem in unmatched]


def test_each_receipt_is_recorded_with_its_day_and_reference(bill, clerk):
    rows = [(DUE, 1, f"TT {bill.number}", "FT1"), (DUE, 7, f"{bill.number} " + "x" * 400, "FT2")]
    assert imported(clerk, *rows) == (2, [])
    first, second = Payment.objects.order_by("pk")
    assert (first.amount, first.paid_on, first.reference) == (1, DUE, f"FT1 TT {bill.number}")
    assert len(second.reference) == 300


def test_a_debit_a_zero_and_a_total_are_no_receipts(bill, clerk):
    rows = [(DUE, amount, bill.number, "") for amount in (-500, 0, "", "-")]
    assert imported(clerk, *rows, ("Total", 900, bill.number, ""), (DUE, 5, bill.number, "")) == (1, [])
    assert Payment.objects.get().amount == 5


def test_a_receipt_that_names_two_documents_or_none_is_left_to_the_clerk(bill, clerk):
    both = f"{bill.number} {another(bill, 500).number}"
    recorded, unmatched = imported(clerk, (DUE, 500, both, ""), (DUE, 600, "?", ""), (DUE, 5, bill.number, ""))
    assert (recorded, len(unmatched)) == (1, 2)
    assert "row 2" in unmatched[0] and "500 VND names no single document" in unmatched[0]


def test_a_receipt_with_no_day_is_left_to_the_clerk(bill, clerk):
    recorded, unmatched = imported(clerk, ("", 500, bill.number, ""), (DUE, 5, bill.number, ""))
    assert (recorded, len(unmatched)) == (1, 1)


def test_an_original_and_its_adjustment_are_one_name(bill, clerk):
    assert imported(clerk, (DUE, 500, f"{bill.number} {adjust(bill, 5).number}", "")) == (1, [])
    assert Payment.objects.get().document == bill


@pytest.mark.parametrize(("party", "by"), [("KILN", "EVNSPC"), ("SUN", "NSMO")])
def test_neither_another_issuers_bill_nor_a_spot_statement_is_matched(users, party, by):
    recorded, unmatched = imported(users[by], (DUE, 500, Document.objects.get(party=party).number, ""))
    assert (recorded, len(unmatched), Payment.objects.count()) == (0, 1, 0)


def test_one_refused_row_stores_none(bill, clerk):
    with pytest.raises(InputError, match=r"row 3: A payment is above 0, not in the future"):
        imported(clerk, (DUE, 500, bill.number, ""), ("2025-12-25", 500, bill.number, ""))
    assert not Payment.objects.exists()
