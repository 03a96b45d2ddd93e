"""What was said of plants, sites and contracts, by whom and for which time; and the dated rows that follow from it."""

from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from dppa.accounts.models import Organisation
from dppa.versions.models import Spanned


class FactSource(models.Model):
    """A loaded case, or one step in the portal. Where the two disagree, the portal's facts stand."""

    append_only = True

    class Kind(models.TextChoices):
        CASE = "case", _("Case")
        REGISTRATION = "registration", _("Registration")
        DEED = "deed", _("Signed contract")
        SHARE = "share", _("Share")
        DECISION = "decision", _("Decision")
        EVENT = "event", _("Change")

    kind = models.CharField(max_length=20, choices=Kind)
    title = models.JSONField()  # in both languages
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    decision = models.OneToOneField("contracts.Decision", models.PROTECT, null=True, related_name="source")
    share_change = models.OneToOneField("contracts.ShareChange", models.PROTECT, null=True, related_name="source")
    application = models.ForeignKey("contracts.Application", models.PROTECT, null=True, related_name="sources")

    def __str__(self) -> str:
        return str(self.title["en"])


class Load(models.Model):
    """What a case spoke of, even where it changed nothing, so that a case for an earlier month does not undo it."""

    append_only = True

    source = models.OneToOneField(FactSource, models.PROTECT, related_name="load")
    start = models.DateField(null=True)  # of the months that it has readings for
    end = models.DateField(null=True)
    subjects = models.JSONField(null=True)  # null: an earlier release did not record them, so it may be any
    fingerprint = models.CharField(max_length=64, db_index=True)
    version = models.PositiveBigIntegerField()  # the latest, once it was stored

    def __str__(self) -> str:
        return str(self.source)


class Topic(models.TextChoices):
    PLANT = "plant"
    SITE = "site"
    CONTRACT = "contract"
    NAME = "name"  # of an organisation, whose key is the code
    PLANT_SUSPENSION = "plant suspension"
    SITE_SUSPENSION = "site suspension"
    MARKET_SUSPENSION = "market suspension"


class FactQuerySet(models.QuerySet["Fact"]):
    def standing(self) -> Self:
        return self.filter(source__annulment=None)


class Fact(Spanned):
    """Some fields of one subject, for some time. `contracts.history` lays facts over each other to make the rows."""

    append_only = True

    source = models.ForeignKey(FactSource, models.PROTECT, related_name="facts")
    topic = models.CharField(max_length=20, choices=Topic)
    code = models.CharField(max_length=64)
    values = models.JSONField()

    objects = FactQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["code", "topic"])]

    def __str__(self) -> str:
        return f"{self.topic} {self.code} {self.span.describe()}"


class Annulment(models.Model):
    """From it on, its source's facts count for nothing. Both stay on record."""

    append_only = True

    source = models.OneToOneField(FactSource, models.PROTECT, related_name="annulment")
    reason = models.TextField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    approved_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.reason


class Contact(models.Model):
    """An address that gets an organisation's documents, and needs no account. With no party, it gets them all."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="contacts")
    plant = models.ForeignKey("contracts.Plant", models.PROTECT, null=True, related_name="+")
    site = models.ForeignKey("contracts.Site", models.PROTECT, null=True, related_name="+")
    email = models.EmailField()
    # Set where another organisation added it. It then gets only what that one issues.
    issuer = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    added_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")  # null: a case
    removed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    is_active = models.BooleanField(default=True)

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(plant=None) | Q(site=None), name="contact_of_one_party")]

    def __str__(self) -> str:
        return self.email
