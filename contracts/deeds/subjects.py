"""One of the three contracts as a whole: what it is about, who its parties are, and its deeds."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from contracts.models import Application, Deed, ForwardContract, ForwardTerm, Plant, Site
from contracts.models.deeds import Status
from dppa.accounts.models import Organisation
from dppa.accounts.organisations import the_evn
from dppa.language.messages import Message, msg
from dppa.settlement.periods import Days

Kind, State = Deed.Kind, Application.State
SIGNABLE = (State.SIGNING, State.DECLARING, State.CHECKING)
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
        return next(str(kind) for kind, model in MODELS.items() if isinstance(self.about, model))

    @property
    def title(self) -> Message:
        return msg("{title}: {name}", title=TITLES[self.kind], name=str(self.about))

    @property
    def path(self) -> str:
        return reverse("contract", args=[self.kind, self.about.pk])

    @property
    def applications(self) -> QuerySet[Application]:
        field = {Plant: "plant", Site: "site", ForwardContract: "contract"}[type(self.about)]
        return Application.objects.filter(Q(**{field: self.about}))

    @property
    def parties(self) -> tuple[Organisation, ...]:
        about = self.about
        if isinstance(about, ForwardContract):
            return about.parties
        if isinstance(about, Plant):
            return about.owner, the_evn()
        source = getattr(about, "agreement", None) or self.applications.last()
        return (about.owner, source.distributor) if source and source.distributor else (about.owner,)

    def side_of(self, organisation: Organisation) -> Organisation | None:
        """The party that it is, or that it acts for."""
        return next((party for party in self.parties if organisation in (party, party.parent)), None)

    def shown_to(self, organisation: Organisation) -> bool:
        """The operator sees that a forward contract is signed, and its shares, but `terms_shown_to` hides the rest."""
        return organisation.is_operator or bool(self.side_of(organisation))

    def terms_shown_to(self, organisation: Organisation) -> bool:
        return bool(self.side_of(organisation)) or (organisation.is_operator and self.kind != Kind.FORWARD)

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
        about = self.about
        if isinstance(about, ForwardContract):
            terms = sorted(about.terms.all(), key=lambda term: term.start or date.min)
            return Days(terms[0].start, terms[-1].end) if terms else None
        supply = getattr(about, "spot_contract" if isinstance(about, Plant) else "agreement", None)
        return supply.days if supply else None

    @property
    def signed_days(self) -> Days | None:
        deeds = list(self.agreed)
        return self.live_days or (Days(min(d.start or date.min for d in deeds), deeds[-1].end) if deeds else None)

    @property
    def is_open_for_deeds(self) -> bool:
        return bool(self.live_days) or self.applications.filter(state__in=SIGNABLE).exists()


def listed_for(organisation: Organisation, kind: str) -> QuerySet[Any]:
    """The contracts of one kind that are live or being signed."""
    signing = Q(applications__state__in=SIGNABLE)
    if kind == Kind.SPOT:
        plants = Plant.objects.visible_to(organisation).filter(Q(spot_contract__isnull=False) | signing)
        return plants.select_related("spot_contract").distinct()
    # Subqueries, since joins would need every row of a long list to be made distinct.
    applications = Application.objects.filter(state__in=SIGNABLE)
    if kind == Kind.AGREEMENT:
        sites, live = Site.objects.select_related("agreement"), Q(agreement__isnull=False)
        if organisation.kind == Organisation.Kind.DISTRIBUTOR:
            live = organisation.holds("agreement__distributor")
            applications = applications.filter(organisation.holds("distributor"))
        elif not organisation.is_operator:
            sites = sites.visible_to(organisation)
        return sites.filter(live | Q(pk__in=applications.values("site")))
    priced = Exists(ForwardTerm.objects.filter(contract=OuterRef("pk")))
    forwards = ForwardContract.objects.filter(priced | Q(pk__in=applications.values("contract")))
    forwards = forwards if organisation.is_operator else forwards.visible_to(organisation)
    return forwards.select_related("plant", "site").prefetch_related("terms")


def subject_of(deed: Deed) -> Subject:
    return Subject(MODELS[deed.kind].objects.get(pk=deed.subject_id))


def three_contracts(application: Application) -> list[Subject]:
    return [Subject(about) for about in (application.plant, application.site, application.contract) if about]
