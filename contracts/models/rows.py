"""A plant's or a site's dated rows. They follow from its facts, and only `contracts.history` writes them."""

from django.db import models

from contracts.models.history import FactSource
from contracts.models.trading import Dated, Plant, Site
from dppa.accounts.models import Organisation
from dppa.settlement.periods import Span
from dppa.versions.models import span_of


class PartyRow(Dated):
    """Between two rows that leave a gap, the party is not supplied. Its meters are in the register."""

    # Set where the row begins or ends within a day.
    starts_at = models.DateTimeField(null=True)
    ends_at = models.DateTimeField(null=True)
    name = models.CharField(max_length=200)
    owner = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    address = models.CharField(max_length=300, blank=True)
    customer_code = models.CharField(max_length=64, blank=True)
    source = models.ForeignKey(FactSource, models.PROTECT, related_name="+", db_index=False)  # of its newest fact
    is_todays = models.BooleanField()  # The party's own fields repeat this row.

    class Meta(Dated.Meta):
        abstract = True

    @property
    def span(self) -> Span:
        whole_days = Span.of(self.days)
        return whole_days.overlap(span_of(self.starts_at, self.ends_at)) or whole_days


class PlantRow(PartyRow):
    plant = models.ForeignKey(Plant, models.PROTECT, related_name="rows")
    technology = models.CharField(max_length=20)
    capacity_mw = models.DecimalField(max_digits=12, decimal_places=6)

    def __str__(self) -> str:
        return f"{self.name} {self.days.describe()}"


class SiteRow(PartyRow):
    site = models.ForeignKey(Site, models.PROTECT, related_name="rows")
    distributor = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    purpose = models.CharField(max_length=20)
    voltage_kv = models.DecimalField(max_digits=6, decimal_places=3)
    zone_mva = models.DecimalField(max_digits=9, decimal_places=3, null=True)
    new_hours_from = models.DateField(null=True)
    buys_reactive = models.BooleanField()
    payment_days = models.PositiveSmallIntegerField(null=True)  # null: the installation's usual number
    interest_percent = models.DecimalField(max_digits=6, decimal_places=3, null=True)

    def __str__(self) -> str:
        return f"{self.name} {self.days.describe()}"
