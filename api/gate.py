"""Who is calling, whether they may, and how often."""

from typing import Any

from django.conf import settings
from django.utils.translation import gettext
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from dppa.accounts.access import admit
from dppa.accounts.limits import client_address, seconds_to_wait
from dppa.accounts.models import Token, User
from dppa.accounts.tokens import valid_token


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = valid_token(secret.strip())
        if not token:
            raise AuthenticationFailed(gettext("This token is unknown, expired or revoked. Ask for a new one."))
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class Admitted(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        if not isinstance(request.user, User):
            return False
        if hasattr(view, view.action or ""):  # Any other method is answered with 405.
            audience = view.audience_for(request.method)
            admit(request.user, audience.kinds, audience.right, names_object="pk" in view.kwargs)
        return True


class CallsPerMinute(BaseThrottle):
    seconds = 0

    def allow_request(self, request: Request, view: Any) -> bool:
        who = f"token:{request.user.pk}" if request.auth else f"caller:{client_address(request)}"
        self.seconds = seconds_to_wait(who, settings.DPPA_CALLS_PER_MINUTE)
        return not self.seconds

    def wait(self) -> int:
        return self.seconds
