import secrets
from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import standing_organisations
from dppa.commands import DppaCommand
from dppa.language.messages import InputError, msg, some


class Command(DppaCommand):
    help = "Creates an organisation's administrator, and prints its first password"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("organisation", help="its code, as `dppa load` lists it, such as EVNSPC or NSMO")
        parser.add_argument("--kind", choices=Organisation.Kind.values, help="where two organisations share a code")
        parser.add_argument("--email", default="")

    @transaction.atomic
    def work(self, **options: Any) -> None:
        organisation = _organisation(options["organisation"], options["kind"])
        user = User(username=options["username"], email=options["email"], organisation=organisation)
        password = secrets.token_urlsafe(12)
        user.set_password(password)
        try:
            user.full_clean()
        except ValidationError as error:
            raise InputError(
                *(msg("{name}: {text}", name=user.username, text=text) for text in error.messages)
            ) from None
        user.save()
        audit(None, "add user", f"user {user.username}", after={"organisation": organisation.code})
        self.say(
            msg(
                "{username} can now sign in for {organisation} with the password {password}",
                username=user.username,
                organisation=organisation.name,
                password=password,
            )
        )


def _organisation(code: str, kind: str | None) -> Organisation:
    standing_organisations()
    known = Organisation.objects.filter(kind=kind) if kind else Organisation.objects.all()
    found = list(known.filter(code=code))
    if len(found) > 1:
        raise InputError(msg("Several organisations have the code {code}. Choose one with --kind.", code=code))
    if not found:
        codes = some(known.order_by("code").values_list("code", flat=True), most=30)
        raise InputError(msg("No organisation has the code {code}. Use one of: {codes}.", code=code, codes=codes))
    return found[0]
