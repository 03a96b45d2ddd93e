"""Who may open a page."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from dppa.accounts.models import Organisation, User

View = Callable[..., HttpResponseBase]


class MemberRequest(HttpRequest):
    """A request from a signed-in user of an organisation."""

    user: User
    organisation: Organisation


def members(*kinds: str) -> Callable[[View], View]:
    """For users of these kinds of organisation, or of any where none is given."""

    def decorate(view: View) -> View:
        @wraps(view)
        @never_cache
        def guarded(request: MemberRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            organisation = request.user.organisation
            if organisation is None:
                return render(request, "accounts/no_organisation.html", status=403)
            if kinds and organisation.kind not in kinds:
                raise PermissionDenied
            request.organisation = organisation
            return view(request, *args, **kwargs)

        return guarded

    return decorate


def administrators(*kinds: str) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @members(*kinds)
        @wraps(view)
        def guarded(request: MemberRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.is_administrator:
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return guarded

    return decorate
