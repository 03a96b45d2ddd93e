"""Who may write to an account."""

from django.core.exceptions import PermissionDenied

from billing.models import Account
from dppa.accounts import audiences
from dppa.accounts.access import require
from dppa.accounts.audiences import Audience
from dppa.accounts.models import User


def require_keeper(account: Account, by: User, audience: Audience = audiences.KEEP_BOOKS) -> None:
    """Its issuer's side. A generator or a zone retailer also reads accounts on which it is the other party."""
    require(by, audience)
    if not by.member_of.acts_for(account.issuer_id):
        raise PermissionDenied
