"""Closing a month of the books, and the papers that an accountant takes from them."""

# For use outside this package, by module.
PUBLIC = {
    "ageing": "ageing_list",
    "describing": "describe described size_of voucher_of",
    "downloads": "ageing_file journal_file may_read_paper paper_file voucher_file",
    "journal": "journal_xlsx",
    "paper": "FORMATS",
    "periods": (
        "close_month closing_of closing_positions journal_of loose_ends movements movements_by_account periods_of"
    ),
    "statements": "PAPERS reconciliation_record statement_of_account",
}
