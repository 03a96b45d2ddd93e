from django.urls import path

from billing.accounting import accounts, closing, journal, receipts

urlpatterns = [
    path("accounts/new/", accounts.new_account, name="open-account"),
    path("accounts/<int:pk>/", accounts.account, name="account"),
    path("accounts/<int:pk>/paper/", accounts.paper, name="account-paper"),
    path("accounts/<int:pk>/do/<slug:name>/", accounts.action, name="account-action"),
    path("receipts/", receipts.receipts, name="receipts"),
    path("receipts/<int:pk>/", receipts.receipt, name="receipt"),
    path("statement/<int:pk>/", receipts.statement_preview, name="statement-preview"),
    path("openings/", receipts.openings, name="openings"),
    path("openings/<int:pk>/", receipts.openings_preview, name="openings-preview"),
    path("journal/", journal.journal, name="journal"),
    path("journal/<int:pk>/", journal.entry, name="entry"),
    path("journal/<int:pk>/pdf/", journal.entry_paper, name="entry-paper"),
    path("approvals/", journal.money_requests, name="money-requests"),
    path("approvals/<int:pk>/", journal.answer_money_request, name="answer-money-request"),
    path("interest/", journal.interest, name="interest"),
    path("upgrade/", journal.upgrade, name="upgrade-changes"),
    path("close/", closing.latest_period, name="latest-period"),
    path("close/<month:month>/", closing.period, name="period"),
    path("settings/", closing.bookkeeping, name="bookkeeping"),
    path("e-invoices/", closing.latest_invoices, name="latest-invoices"),
    path("e-invoices/<month:month>/", closing.invoices, name="invoices"),
]
