"""What the commands about an issuer's books share."""

from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from typing import Any

from dppa.accounts import audiences
from dppa.accounts.models import Organisation
from dppa.accounts.organisations import standing_organisations
from dppa.language.messages import InputError, msg, some
from dppa.settlement.periods import FIRST_YEAR, LAST_YEAR
from dppa.sheets.options import CHOICES


def add_issuer_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--issuer", required=True, metavar="CODE", help="a distributor, generator or zone retailer")
    parser.add_argument("--kind", choices=audiences.ISSUERS, help="of the issuer, where two have its code")


def add_dates_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--dates", choices=CHOICES["dates"], help="day first or month first, where the file does not show"
    )


def day_argument(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ArgumentTypeError(f"{text!r} is not a day. Write it as 2025-09-30.")
    return day


def chosen_issuer(options: dict[str, Any]) -> Organisation:
    standing_organisations()
    code = options["issuer"]
    issuers = Organisation.objects.filter(kind__in=[options["kind"]] if options["kind"] else audiences.ISSUERS)
    found = list(issuers.filter(code=code))
    if len(found) > 1:
        raise InputError(msg("Several organisations have the code {code}. Choose one with --kind.", code=code))
    if not found:
        codes = some(issuers.order_by("kind", "code").values_list("code", flat=True), most=30)
        raise InputError(msg("No issuer has the code {code}. Use one of: {codes}.", code=code, codes=codes))
    return found[0]
