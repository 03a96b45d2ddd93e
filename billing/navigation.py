"""The portal's menu: its sections, their pages, and who is shown each."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from contracts.models import Task
from dppa.accounts.models import Organisation
from dppa.accounts.rights import Right
from dppa.accounts.two_factor import owes_code

_K = Organisation.Kind
RUNNERS = (_K.DISTRIBUTOR, _K.OPERATOR)
BUYERS = (_K.CUSTOMER, _K.ZONE_RETAILER)
SUPPLIERS = (_K.DISTRIBUTOR, _K.GENERATOR, _K.OPERATOR, _K.ZONE_RETAILER)
TRADERS = (*SUPPLIERS, _K.CUSTOMER)
REPORTERS = (*RUNNERS, _K.EVN, _K.CUSTOMER)
PLANNERS = (*BUYERS, _K.GENERATOR)


@dataclass(frozen=True)
class Entry:
    label: Any
    route: str
    under: str = ""  # other routes on which it is the current page
    kinds: tuple[str, ...] = ()
    needs: Right = Right.READ

    def is_current(self, route: str | None) -> bool:
        return route in (self.route, *self.under.split())


SECTIONS = (
    (_("Overview"), [Entry(_("Overview"), "home")]),
    (_("Inbox"), [Entry(_("Inbox"), "inbox")]),
    (
        _("Billing"),
        [
            Entry(_("Monthly runs"), "runs", "run", RUNNERS),
            Entry(_("Bills and statements"), "drafts", "draft why line line-day half-hour", TRADERS),
            Entry(_("Review and issue"), "latest-review", "review", SUPPLIERS),
            Entry(_("Issued documents"), "documents", "document new-payment new-dispute"),
            Entry(_("Money owed"), "balances", "bank-statement", (*BUYERS, _K.DISTRIBUTOR, _K.GENERATOR, _K.EVN)),
        ],
    ),
    (
        _("Analysis"),
        [
            Entry(_("Check a bill"), "check", "", TRADERS),
            Entry(_("Simulate"), "replays", "simulate new-study", PLANNERS),
            Entry(_("Renewable matching"), "renewables", "", BUYERS),
            Entry(_("Wholesale market"), "calculations", "calculation"),
        ],
    ),
    (
        _("Data"),
        [
            Entry(_("Meters"), "latest-completeness", "completeness meter meter-day", TRADERS),
            Entry(_("Work list"), "latest-work", "work estimate", SUPPLIERS),
            Entry(_("Spot prices"), "latest-prices", "prices price-day"),
            Entry(_("Bids"), "bid-sets", "new-bid-set bid-set merit-order", (_K.OPERATOR,)),
            Entry(_("Rates"), "latest-rates", "rates new-rate"),
            Entry(_("Loss rates"), "losses", "", (_K.DISTRIBUTOR, _K.EVN)),
            Entry(_("Yearly rates"), "yearly-rates", "new-figure import-inputs", (_K.EVN,)),
            Entry(_("Upload"), "uploads", "upload", TRADERS, Right.DATA),
            Entry(_("Imports"), "imports", "import"),
        ],
    ),
    (
        _("Taking part"),
        [
            Entry(_("Applications"), "applications", "application new-application edit-application"),
            Entry(_("Contracts"), "contracts", "contract new-deed new-share"),
            Entry(_("Sites"), "sites", "", (*BUYERS, _K.DISTRIBUTOR)),
            Entry(_("Plants"), "plants", "new-plant edit-plant spot spot-day", (_K.GENERATOR, _K.OPERATOR, _K.EVN)),
            Entry(_("Industrial zone"), "zones", "new-authorisation end-supply", BUYERS),
            Entry(_("Private wires"), "wires", "new-wire end-wire run-wires wire-limits new-wire-limit"),
            Entry(_("Reports"), "duties", "report", REPORTERS),
            Entry(_("Decisions"), "decisions", "new-decision"),
            Entry(_("November review"), "threshold", "", RUNNERS),
            Entry(_("National plan"), "plan", "", (_K.OPERATOR,)),
        ],
    ),
    (
        _("Organisation"),
        [
            Entry(
                _("Organisation"), "organisation", "details invite new-power-company password switch-user two-factor"
            ),
            Entry(_("API tokens"), "tokens", needs=Right.ADMINISTER),
            Entry(_("Parties"), "parties", "", (_K.OPERATOR,)),
            Entry(_("Calendar"), "calendar"),
            Entry(_("Audit trail"), "audit"),
        ],
    ),
)


def menu(request: HttpRequest) -> dict[str, Any]:
    organisation = getattr(request.user, "organisation", None)
    if organisation is None or owes_code(request.user):
        return {}
    route = request.resolver_match.url_name if request.resolver_match else None
    sections, pages = [], []
    for label, entries in SECTIONS:
        own = [entry for entry in entries if not entry.kinds or organisation.kind in entry.kinds]
        own = [entry for entry in own if entry.needs in getattr(request.user, "rights", ())]
        current = any(entry.is_current(route) for entry in own)
        if own:
            sections.append((label, own[0].route, current))
        if current and len(own) > 1:
            pages = [(entry.label, entry.route, entry.is_current(route)) for entry in own]
    return {"menu_sections": sections, "menu_pages": pages, "open_tasks": Task.objects.visible_to(organisation).count()}
