from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Organisation(models.Model):
    class Kind(models.TextChoices):
        CUSTOMER = "customer", _("Customer")
        GENERATOR = "generator", _("Generator")
        DISTRIBUTOR = "distributor", _("Distributor")
        OPERATOR = "operator", _("Operator")

    kind = models.CharField(max_length=20, choices=Kind)
    code = models.CharField(max_length=80)
    name = models.CharField(max_length=200)
    tax_code = models.CharField(max_length=20, blank=True)
    parent = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="children")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "code"], name="one_organisation_per_code")]

    def __str__(self) -> str:
        return self.name

    @property
    def is_operator(self) -> bool:
        return self.kind == self.Kind.OPERATOR

    def holds(self, field: str) -> Q:
        """Rows whose `field` is this organisation, or a power company under this corporation."""
        return Q(**{field: self}) | Q(**{f"{field}__parent": self})


class User(AbstractUser):
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, blank=True, related_name="users")
    language = models.CharField(max_length=5, blank=True)


class AuditEntry(models.Model):
    """One change. No actor means an administrator at the command line."""

    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=40)
    subject = models.CharField(max_length=120, db_index=True)
    before = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(null=True, encoder=DjangoJSONEncoder)

    def __str__(self) -> str:
        return f"{self.action} {self.subject}"
