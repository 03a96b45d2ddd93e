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

from dppa.accounts.audiences import BY_NAME, Audience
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
        if names_object:
            raise Http404
        raise PermissionDenied(gettext("This is for another kind of organisation."))
    user.require(right)


def require(user: User, audience: Audience) -> None:
    """For a step that asks more than the page on which it is taken."""
    admit(user, audience.kinds, audience.right, names_object=False)


def page_for(readers: Audience, *, posts: Audience | None = None) -> Callable[[View], View]:
    """A page that names no audience for its POSTs takes them from administrators alone."""
    writers = posts or Audience(readers.kinds, Right.ADMINISTER)

    def decorate(view: View) -> View:
        @wraps(view)
        @never_cache
        def guarded(request: MemberRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            organisation = request.user.organisation
            if organisation is None:
                return render(request, "accounts/no_organisation.html", status=403)
            audience = readers if request.method in ("GET", "HEAD") else writers
            admit(request.user, audience.kinds, audience.right, names_object="pk" in kwargs)
            request.organisation = organisation
            return view(request, *args, **kwargs)

        vars(guarded).update(readers=readers, writers=writers)
        return guarded

    return decorate


def form_for(audience: Audience) -> Callable[[View], View]:
    """For a page that is nothing but a form."""
    return page_for(audience, posts=audience)


def rights_in_templates(request: HttpRequest) -> dict[str, dict[str, bool]]:
    """So that a page shows only the buttons that its reader may press, as in `{% if may.run_months %}`."""
    if not isinstance(request.user, User):
        return {"may": {}}
    may = dict.fromkeys(request.user.rights, True)  # The keys by right are released.
    for name, audience in BY_NAME.items():
        may[name] = audience.includes(request.user)
    return {"may": may}


# Released names, which spell an audience out in place.


def members(*kinds: str, writes: Right = Right.ADMINISTER, opens: Right = Right.READ) -> Callable[[View], View]:
    return page_for(Audience(kinds, opens), posts=Audience(kinds, writes))


def entitled(right: Right, *kinds: str) -> Callable[[View], View]:
    return form_for(Audience(kinds, right))


def administrators(*kinds: str) -> Callable[[View], View]:
    return entitled(Right.ADMINISTER, *kinds)
