"""Who may open a page."""

from collections.abc import Callable, Collection
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache

from dppa.accounts.models import Organisation, User
from dppa.accounts.rights import Right

View = Callable[..., HttpResponseBase]


class MemberRequest(HttpRequest):
    """A request from a signed-in user of an organisation."""

    user: User
    organisation: Organisation


def admit(user: User, kinds: Collection[str], right: Right, *, names_object: bool) -> None:
    """The one gate of pages and API. An object that is not for its kind of organisation does not exist for it."""
    if kinds and user.member_of.kind not in kinds:
        raise Http404 if names_object else PermissionDenied(gettext("This is for another kind of organisation."))
    user.require(right)


def members(*kinds: str, writes: Right = Right.ADMINISTER, opens: Right = Right.READ) -> Callable[[View], View]:
    """For users of these kinds of organisation, or of any where none is given. A POST needs `writes`."""

    def decorate(view: View) -> View:
        @wraps(view)
        @never_cache
        def guarded(request: MemberRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            organisation = request.user.organisation
            if organisation is None:
                return render(request, "accounts/no_organisation.html", status=403)
            admit(
                request.user, kinds, opens if request.method in ("GET", "HEAD") else writes, names_object="pk" in kwargs
            )
            request.organisation = organisation
            return view(request, *args, **kwargs)

        return guarded

    return decorate


def entitled(right: Right, *kinds: str) -> Callable[[View], View]:
    """For a page that is nothing but a form."""
    return members(*kinds, writes=right, opens=right)


def administrators(*kinds: str) -> Callable[[View], View]:
    return entitled(Right.ADMINISTER, *kinds)


def rights_in_templates(request: HttpRequest) -> dict[str, dict[str, bool]]:
    """So that a page shows only the buttons that its reader may press."""
    return {"may": dict.fromkeys(getattr(request.user, "rights", ()), True)}
