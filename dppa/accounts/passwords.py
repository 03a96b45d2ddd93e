"""Resetting a forgotten password by e-mail."""

from typing import Any

from axes.utils import reset as lift_lock_out
from django.contrib import messages
from django.contrib.auth import forms, views
from django.http import HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from dppa.accounts.audit import audit
from dppa.accounts.mail import queue
from dppa.language.messages import msg


class ResetForm(forms.PasswordResetForm):
    def send_mail(self, subject_template_name: str, email_template_name: str, context: Any, *_: Any, **__: Any) -> None:
        """Through the outbox, with a link to DPPA_URL rather than to the host that the request named."""
        user, path = context["user"], reverse("new-password", args=[context["uid"], context["token"]])
        advice = msg(
            "Open this link within an hour to choose a password for {name}. If you did not ask, ignore it.",
            name=user.username,
        )
        queue(user.email, user.language, msg("Reset your password"), [advice], path=path)


class Reset(views.PasswordResetView):
    form_class = ResetForm
    template_name = "portal/form_page.html"
    success_url = reverse_lazy("sign-in")
    title = _("Reset your password")
    extra_context = {"button": _("Send the link")}

    def form_valid(self, form: Any) -> HttpResponse:
        messages.info(self.request, gettext("If that address belongs to a user, a link is on its way."))
        return super().form_valid(form)


class NewPassword(views.PasswordResetConfirmView):
    template_name = "accounts/new_password.html"
    success_url = reverse_lazy("sign-in")

    def form_valid(self, form: Any) -> HttpResponse:
        lift_lock_out(username=form.user.username)
        audit(form.user, "reset password", f"user {form.user.username}")
        messages.success(self.request, gettext("The password is changed. Sign in with it."))
        return super().form_valid(form)
