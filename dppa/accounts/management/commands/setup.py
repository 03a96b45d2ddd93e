from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command

from dppa.accounts.models import User
from dppa.accounts.organisations import the_operator
from dppa.commands import DppaCommand
from dppa.home import make_home
from dppa.language.messages import msg


class Command(DppaCommand):
    help = "Sets up or upgrades the database, and on the first run creates the operator's administrator"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--username", default="admin", help="default: %(default)s")
        parser.add_argument("--email", default="")

    def work(self, **options: Any) -> None:
        make_home(settings.DPPA_HOME)
        operator = the_operator()
        if operator.people.filter(role=User.Role.ADMINISTRATOR).exists():
            self.say(msg("The database is up to date, and already has an administrator."))
            return
        passed = {"kind": operator.kind, "email": options["email"], "language": self.language}
        call_command("adduser", options["username"], operator.code, **passed, stdout=self.stdout, stderr=self.stderr)
