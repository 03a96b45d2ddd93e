import secrets
from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from billing.demo.fill import fill_demo
from dppa.accounts.rights import Right
from dppa.accounts.tokens import add_token
from dppa.commands import DppaCommand, port_argument, prepare_database
from dppa.language.messages import InputError, msg
from dppa.portal.server import DEFAULT_PORT, LOOPBACK, listen


class Command(DppaCommand):
    help = "Serves a demo with made-up data on this machine alone; real data is not touched"
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=port_argument, help=f"default: {DEFAULT_PORT}, or any free one")

    def work(self, **options: Any) -> None:
        if not settings.DPPA_DEMO:
            raise InputError(msg("Start the demo as `dppa demo`, which keeps it apart from real data."))
        self.note(msg("Making up four months of data…"))
        prepare_database()
        password = secrets.token_hex(4)
        users = fill_demo(settings.DPPA_HOME, password)
        try:
            server, address = listen(LOOPBACK, DEFAULT_PORT if options["port"] is None else options["port"])
        except InputError:
            if options["port"] is not None:
                raise
            server, address = listen(LOOPBACK, 0)
        self.say(msg("The demo is at {address} (Ctrl+C stops it and deletes its data).", address=address))
        self.say(msg("Its companies, contracts, readings and prices are made up. Sign in as:"))
        for user in users:
            self.say(
                msg(
                    "  {username} password {password}  {organisation}",
                    username=user.username.ljust(12),
                    password=password,
                    organisation=user.organisation,
                )
            )
        token = add_token(users[0].member_of, None, name="Demo", scopes=Right.values, days=1)
        self.say(
            msg("The API is at {address}api/v1/, and the customer's token is {token}", address=address, token=token)
        )
        self.say(msg("Files to try an upload with: {folder}", folder=settings.DPPA_HOME / "try"))
        self.stdout.flush()
        server.run()
