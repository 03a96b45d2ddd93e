"""One of the three contracts as a whole: what it is about, who its parties are, and its deeds."""

from dataclasses import dataclass
from datetime import date
from typing import Any, assert_never

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from contracts.models import Application, Deed, ForwardContract, ForwardTerm, Plant, Site, SiteRow
from contracts.models.deeds import Status
from contracts.party_kinds import supply_of
from contracts.tenure import owner_on, row_on, time_of
from dppa.accounts.models import Organisation
from dppa.accounts.organisations import the_evn
from dppa.clock import today
from dppa.language.messages import Message, msg
from dppa.settlement.periods import ALWAYS, Days, Span

Kind, State = Deed.Kind, Application.State
SIGNABLE = (State.SIGNING, State.DECLARING, State.CHECKING, State.FILING, State.FILED)
MODELS: dict[str, type[Plant | Site | ForwardContract]] = {
    Kind.SPOT: Plant,
    Kind.AGREEMENT: Site,
    Kind.FORWARD: ForwardContract,
}
TITLES: dict[str, Message] = {
    Kind.SPOT: msg("Spot contract"),
    Kind.AGREEMENT: msg("Distributor agreement"),
    Kind.FORWARD: msg("Forward contract"),
}


@dataclass(frozen=True)
class Subject:
    about: Plant | Site | ForwardContract

    @property
    def kind(self) -> str:
        match self.about:
            case Plant():
                return Kind.SPOT.value
            case Site():
                return Kind.AGREEMENT.value
            case ForwardContract():
                return Kind.FORWARD.value
            case _:
                assert_never(self.about)

    @property
    def title(self) -> Message:
        return msg("{title}: {name}", title=TITLES[self.kind], name=str(self.about))

    @property
    def path(self) -> str:
        return reverse("contract", args=[self.kind, self.about.pk])

    @property
    def applications(self) -> QuerySet[Application]:
        match self.about:
            case Plant():
                return Application.objects.filter(plant=self.about)
            case Site():
                return Application.objects.filter(site=self.about)
            case ForwardContract():
                return Application.objects.filter(contract=self.about)
            case _:
                assert_never(self.about)

    @property
    def parties(self) -> tuple[Organisation, ...]:
        match self.about:
            case Plant():
                return self.about.owner, the_evn()
            case Site():
                # Until the site is live, its application names the distributor.
                source = getattr(self.about, "agreement", None) or self.applications.last()
                if source and source.distributor:
                    return self.about.owner, source.distributor
                return (self.about.owner,)
            case ForwardContract():
                return self.about.parties
            case _:
                assert_never(self.about)

    def parties_seen_by(self, organisation: Organisation) -> tuple[Organisation, ...]:
        """One that has passed its side on sees them as they were on its last day."""
        own = time_of(self.about, organisation)
        last = own[-1].days.last if own else None
        if not last or self.side_of(organisation) or last >= today():
            return self.parties
        if isinstance(self.about, ForwardContract):
            return owner_on(self.about.plant, last), owner_on(self.about.site, last)
        row = row_on(self.about, last)
        return owner_on(self.about, last), row.distributor if isinstance(row, SiteRow) else the_evn()

    def side_of(self, organisation: Organisation) -> Organisation | None:
        """The party that it is, or that it acts for."""
        return next((party for party in self.parties if organisation in (party, party.parent)), None)

    def shown_to(self, organisation: Organisation) -> bool:
        """The operator sees that a forward contract is signed, and its shares, but `terms_shown_to` hides the rest."""
        return organisation.is_operator or self._is_or_was_a_party(organisation)

    def _is_or_was_a_party(self, organisation: Organisation) -> bool:
        if isinstance(self.about, ForwardContract):
            return ForwardContract.objects.visible_to(organisation).filter(pk=self.about.pk).exists()
        return bool(self.side_of(organisation) or time_of(self.about, organisation))

    def time_shown_to(self, organisation: Organisation) -> list[Span]:
        """A party that came or went with a sale sees its own days alone."""
        return time_of(self.about, organisation) or [ALWAYS]

    def deeds_shown_to(self, organisation: Organisation) -> list[Deed]:
        """Oldest first: those that it proposed, and those whose terms held on one of its days."""
        own = self.time_shown_to(organisation)
        deeds = list(self.deeds.select_related("proposer", "copy", "answered_by"))
        if own == [ALWAYS]:
            return deeds
        shown = []
        for place, deed in enumerate(deeds):
            replaced = [Span.of(Days(later.start)) for later in deeds[place + 1 :] if later.status == Status.AGREED]
            held = Span.of(deed.days).without(replaced)
            if deed.proposer == organisation or any(span.overlap(ours) for span in held for ours in own):
                shown.append(deed)
        return shown

    def shows_terms_of(self, deed: Deed, organisation: Organisation) -> bool:
        return self.terms_shown_to(organisation) and deed in self.deeds_shown_to(organisation)

    def terms_shown_to(self, organisation: Organisation) -> bool:
        if self._is_or_was_a_party(organisation):
            return True
        match self.about:
            case Plant() | Site():
                return organisation.is_operator
            case ForwardContract():
                return False
            case _:
                assert_never(self.about)

    @property
    def deeds(self) -> QuerySet[Deed]:
        return Deed.objects.filter(kind=self.kind, subject_id=self.about.pk).order_by("pk")

    @property
    def agreed(self) -> QuerySet[Deed]:
        return self.deeds.filter(status=Status.AGREED)

    @property
    def proposal(self) -> Deed | None:
        return self.deeds.filter(status=Status.PROPOSED).first()

    def deed_on(self, day: date) -> Deed | None:
        """The one whose terms hold that day: the latest agreed that has begun."""
        return self.agreed.filter(start__lte=day).last()

    @property
    def live_days(self) -> Days | None:
        """The days that billing follows, or None before it has gone live."""
        match self.about:
            case Plant() | Site():
                supply = supply_of(self.about)
                return supply.days if supply else None
            case ForwardContract():
                terms = sorted(self.about.terms.all(), key=lambda term: term.start or date.min)
                return Days(terms[0].start, terms[-1].end) if terms else None
            case _:
                assert_never(self.about)

    @property
    def signed_days(self) -> Days | None:
        live = self.live_days
        if live:
            return live
        deeds = list(self.agreed)
        if not deeds:
            return None
        return Days(min(deed.start or date.min for deed in deeds), deeds[-1].end)

    @property
    def is_open_for_deeds(self) -> bool:
        return bool(self.live_days) or self.applications.filter(state__in=SIGNABLE).exists()


def listed_for(organisation: Organisation, kind: str) -> QuerySet[Any]:
    """The contracts of one kind that are live or being signed."""
    known = Deed.Kind(kind)
    match known:
        case Deed.Kind.SPOT:
            return _spot_contracts(organisation)
        case Deed.Kind.AGREEMENT:
            return _agreements(organisation)
        case Deed.Kind.FORWARD:
            return _forward_contracts(organisation)
        case _:
            assert_never(known)


def _spot_contracts(organisation: Organisation) -> QuerySet[Plant]:
    live_or_signing = Q(spot_contract__isnull=False) | Q(applications__state__in=SIGNABLE)
    return Plant.objects.visible_to(organisation).filter(live_or_signing).select_related("spot_contract").distinct()


def _agreements(organisation: Organisation) -> QuerySet[Site]:
    """By subqueries, since joins would need every row of a long list to be made distinct."""
    sites = Site.objects.select_related("agreement")
    live = Q(agreement__isnull=False)
    signing = Application.objects.filter(state__in=SIGNABLE)
    if organisation.kind == Organisation.Kind.DISTRIBUTOR:
        live = Q(pk__in=Site.objects.visible_to(organisation))
        signing = signing.filter(organisation.holds("distributor"))
    elif not organisation.is_operator:
        sites = sites.visible_to(organisation)
    return sites.filter(live | Q(pk__in=signing.values("site")))


def _forward_contracts(organisation: Organisation) -> QuerySet[ForwardContract]:
    priced = Exists(ForwardTerm.objects.filter(contract=OuterRef("pk")))
    signing = Application.objects.filter(state__in=SIGNABLE)
    forwards = ForwardContract.objects.filter(priced | Q(pk__in=signing.values("contract")))
    if not organisation.is_operator:
        forwards = forwards.visible_to(organisation)
    return forwards.select_related("plant", "site").prefetch_related("terms")


def subject_of(deed: Deed) -> Subject:
    return Subject(MODELS[deed.kind].objects.get(pk=deed.subject_id))


def three_contracts(application: Application) -> list[Subject]:
    return [Subject(about) for about in (application.plant, application.site, application.contract) if about]
