from argparse import ArgumentParser
from typing import Any

from axes.utils import reset as lift_lock_out

from dppa.accounts.models import User
from dppa.accounts.two_factor import reset_two_factor
from dppa.commands import DppaCommand
from dppa.language.messages import InputError, msg


class Command(DppaCommand):
    help = "Lifts a user's lock-out"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--two-factor", action="store_true", help="also forget the user's authenticator app")

    def work(self, **options: Any) -> None:
        user = User.objects.filter(username=options["username"]).first()
        if not user:
            raise InputError(msg("There is no user {name}. Check the spelling.", name=options["username"]))
        lift_lock_out(username=user.username)
        if options["two_factor"]:
            reset_two_factor(user, None)
        self.say(msg("{name} can sign in again.", name=user.username))
