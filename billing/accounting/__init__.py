"""The pages of the books: accounts, receipts, interest, approvals, the close and e-invoices."""

# For use outside this package, by module.
PUBLIC = {
    "actions": "ACTIONS",
    "forms": "BookkeepingForm InvoiceNumbersForm MatchForm PaperPeriodForm ReasonForm",
}
