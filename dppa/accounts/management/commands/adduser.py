import secrets
from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import organisation_named
from dppa.commands import DppaCommand
from dppa.language.messages import InputError, msg


class Command(DppaCommand):
    help = "Creates a user of an organisation, and prints its first password"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("organisation", help="its code, as `dppa load` lists it, such as EVNSPC or NSMO")
        parser.add_argument("--kind", choices=Organisation.Kind.values, help="where two organisations share a code")
        parser.add_argument("--role", choices=User.Role.values, default="administrator", help="default: %(default)s")
        parser.add_argument("--email", default="")

    @transaction.atomic
    def work(self, **options: Any) -> None:
        organisation = organisation_named(options["organisation"], options["kind"])
        user = User(
            username=options["username"], email=options["email"], organisation=organisation, role=options["role"]
        )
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
