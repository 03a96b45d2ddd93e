from billing.documents.issuing import issue_month
from billing.documents.review import review
from billing.runs import run_month
from dppa.accounts.models import Organisation
from dppa.settlement.periods import Month

JULY = Month(2025, 7)


def run(**changes):
    return run_month(JULY, **{"rules": "decree-57", "rounding": "wh"} | changes)


def issue(site=None):
    documents, _ = issue_month(JULY, site)
    return {document.party: document for document in documents}


def review_of(code, site=None):
    return review(JULY, Organisation.objects.get(code=code), site)


def parties(items):
    return [item.party for item in items]
