"""Issued documents: issuing, correcting, verifying and printing them."""

# For use outside this package, by module.
PUBLIC = {
    "amounts": "LABELS amounts_of",
    "downloads": "XML_TYPE accounts annex einvoice pdf",
    "history": "History",
    "issuing": "approve issue_month prepare preparer_of refuse_approver",
    "notice": "PDF_TYPE",
    "payment_terms": "late_interest_percent",
    "previews": "previews write_preview",
    "review": "review",
    "verifying": "discrepancies",
    "vietqr": "memo_of",
    "views": "accounts annex chosen_site document documents einvoice latest_review month_review pdf resettle",
}
