"""Money owed on issued documents: payments, credits, interest and disputes."""

# For use outside this package, by module.
PUBLIC = {
    "balances": "Balance accounts_of balance_of owing unsettled_of",
    "bank_statements": "import_statement",
    "disputes": "close_dispute confirm last_day_to_contest raise_dispute",
    "payments": "apply_credit record_payment reverse_payment send_reminders",
    "replacing": "cancel_and_replace successor_of",
    "views": "DisputeForm PaymentForm StatementForm accounts act new_dispute new_payment statement",
}
