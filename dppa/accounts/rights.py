"""What a role may do within its organisation. A token's scopes are the same rights."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Right(models.TextChoices):
    READ = "read", _("Read, check and simulate")
    DATA = "data", _("Supply readings, prices and rates")
    CONTRACTS = "contracts", _("Act on applications, contracts and shares")
    BILLING = "billing", _("Run and prepare months")
    APPROVE = "approve", _("Approve and issue documents")
    MONEY = "money", _("Record payments and disputes")
    ADMINISTER = "administer", _("Manage the organisation and its users")


class Role(models.TextChoices):
    VIEWER = "viewer", _("Viewer")
    PREPARER = "preparer", _("Preparer")
    APPROVER = "approver", _("Approver")
    ADMINISTRATOR = "administrator", _("Administrator")


RIGHTS: dict[str, frozenset[str]] = {
    Role.VIEWER: frozenset({Right.READ}),
    Role.PREPARER: frozenset({Right.READ, Right.DATA, Right.CONTRACTS, Right.BILLING, Right.MONEY}),
    Role.APPROVER: frozenset({Right.READ, Right.CONTRACTS, Right.APPROVE}),
    Role.ADMINISTRATOR: frozenset(Right),
}
