"""Sign-in with a code from an authenticator app, which a user chooses or an organisation requires."""

from collections.abc import Callable
from typing import Any

import django_otp
import segno
from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render, resolve_url
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme, urlencode
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from dppa.accounts import audiences
from dppa.accounts.access import MemberRequest, page_for
from dppa.accounts.audit import audit
from dppa.accounts.models import User
from dppa.portal.forms import Form

Handler = Callable[[HttpRequest], HttpResponse]
OPEN_ROUTES = ("two-factor", "sign-out", "sign-in", "language")


class CodeForm(Form):
    code = forms.CharField(
        label=_("The 6-digit code from your app"),
        max_length=12,
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code", "autofocus": True}),
    )


def owes_code(user: Any) -> bool:
    if not user.is_authenticated or not (user.has_two_factor or getattr(user.organisation, "requires_two_factor", 0)):
        return False
    return not user.is_verified()


def two_factor_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if owes_code(request.user) and request.path not in map(reverse, OPEN_ROUTES):
            return redirect(f"{reverse('two-factor')}?{urlencode({'next': request.get_full_path()})}")
        return get_response(request)

    return middleware


@page_for(audiences.USE_PORTAL, posts=audiences.USE_PORTAL)
def two_factor(request: MemberRequest) -> HttpResponse:
    """Sets it up, asks for the code at sign-in, or with a further code turns it off."""
    user, form = request.user, CodeForm(request.POST or None)
    turning_off = user.has_two_factor and not owes_code(user)
    with transaction.atomic():  # The lock makes parallel guesses count, and a code good for one use.
        User.objects.select_for_update().get(pk=user.pk)
        device, _created = TOTPDevice.objects.get_or_create(user=user, defaults={"confirmed": False})
        if form.is_valid() and device.verify_token(form.cleaned_data["code"].replace(" ", "")):
            if turning_off:
                reset_two_factor(user, user)
                return redirect("organisation")
            _accept(request, device)
            target = request.GET.get("next", "")
            return redirect(target if url_has_allowed_host_and_scheme(target, None) else resolve_url("home"))
    if form.is_valid():
        form.add_error(
            "code", gettext("That code is wrong or used. Wait for the next one, and check your phone's clock.")
        )
    context: dict[str, Any] = {"form": form, "turning_off": turning_off}
    if not user.has_two_factor:
        context["picture"] = segno.make(device.config_url).svg_inline(scale=4, title=gettext("QR code"))
        context["key"] = device.config_url.partition("secret=")[2].partition("&")[0]
    return render(request, "accounts/two_factor.html", context)


@transaction.atomic
def reset_two_factor(user: User, by: User | None) -> None:
    TOTPDevice.objects.filter(user=user).delete()
    User.objects.filter(pk=user.pk).update(has_two_factor=False)
    audit(by, "change user", f"user {user.username}", after={"two_factor": False})


def _accept(request: MemberRequest, device: TOTPDevice) -> None:
    if not request.user.has_two_factor:
        device.confirmed = True
        device.save()
        User.objects.filter(pk=request.user.pk).update(has_two_factor=True)
        audit(request.user, "change user", f"user {request.user.username}", after={"two_factor": True})
        messages.success(request, gettext("Two-factor sign-in is on."))
    request.session.cycle_key()
    django_otp.login(request, device)
