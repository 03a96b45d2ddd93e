"""Tokens for the API. Only a token's hash is stored."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from dppa.accounts.audit import audit
from dppa.accounts.models import Invitation, Organisation, Token, User
from dppa.accounts.rights import Role
from dppa.clock import today
from dppa.language.messages import InputError, msg

PREFIX = "dppa_"  # so that a scanner can tell a leaked one
USUAL_DAYS, MOST_DAYS = 365, 730


def hashed(secret: str) -> str:
    """A secret of 256 random bits needs neither salt nor stretching."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def add_token(organisation: Organisation, by: User | None, *, name: str, scopes: Collection[str], days: int) -> str:
    """Returns the secret, which is never shown again."""
    if not 1 <= days <= MOST_DAYS:
        raise InputError(msg("A token lasts from 1 to {most} days.", most=MOST_DAYS))
    user = User(
        username=f"token:{secrets.token_hex(8)}",  # No person's name can have a colon.
        first_name=name[:150],
        last_name="(API)",
        organisation=organisation,
        role=Role.VIEWER,
        scopes=sorted(set(scopes)),
    )
    user.set_unusable_password()
    user.save()
    secret = PREFIX + secrets.token_urlsafe(32)
    token = Token.objects.create(
        user=user, created_by=by, digest=hashed(secret), expires_at=timezone.now() + timedelta(days)
    )
    audit(by, "add token", f"token {token.pk}", after={"name": name, "scopes": user.scopes, "days": days})
    return secret


@transaction.atomic
def revoke_token(token: Token, by: User) -> None:
    if not token.revoked_at:
        token.revoked_at = timezone.now()
        token.save(update_fields=["revoked_at"])
        audit(by, "revoke token", f"token {token.pk}")
        User.objects.filter(pk=token.user_id).update(is_active=False)
        lapse(token.user, by)


def lapse(user: User, by: User) -> None:
    """For one who no longer administers: the invitations that they sent and the tokens that they made end too."""
    now = timezone.now()
    Invitation.objects.filter(invited_by=user, expires_at__gt=now).update(expires_at=now)
    for token in Token.objects.filter(created_by=user, revoked_at=None):
        revoke_token(token, by)


def may_still_administer(user: User) -> bool:
    """However the user was changed. A token's stand-in administers while the token is valid."""
    if not (user.is_active and user.is_administrator):
        return False
    token = Token.objects.filter(user=user).first()
    return not token or _stands(token)


def _stands(token: Token) -> bool:
    return token.is_valid and (token.created_by is None or may_still_administer(token.created_by))


def valid_token(secret: str) -> Token | None:
    token = Token.objects.select_related("user__organisation").filter(digest=hashed(secret)).first()
    if not token or not _stands(token):
        return None
    if token.last_used_on != today():
        Token.objects.filter(pk=token.pk).update(last_used_on=today())
    return token


def person_behind(user: User) -> User:
    """A token is no second user to whoever made it."""
    token = Token.objects.filter(user=user).first()
    return person_behind(token.created_by) if token and token.created_by else user
