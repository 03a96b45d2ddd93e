"""What may be added to a private-wire contract after it is recorded."""

from datetime import date
from decimal import Decimal

from django.core.files.uploadedfile import UploadedFile
from django.urls import reverse

from contracts.attachments import store_attachment
from contracts.models import WireContract
from contracts.models.deeds import Status
from dppa.accounts.audit import audit
from dppa.accounts.mail import write_to
from dppa.accounts.models import User
from dppa.language.messages import InputError, msg
from dppa.settlement.wires import cap_fault
from dppa.versions.ledger import sole_writer

CAP_ACTION = "move wire cap"


def complete_wire(
    contract: WireContract, by: User, *, copy: UploadedFile | None = None, voltage_kv: Decimal | None = None
) -> None:
    """Either party gives what an earlier release or a case left out. Neither moves money, and a copy stays."""
    with sole_writer():
        contract.refresh_from_db()
        if not contract.is_party(by.member_of):
            raise InputError(msg("This step is for another party. Nothing was changed."))
        if copy and contract.copy:
            raise InputError(msg("This contract has its signed copy, which cannot be replaced."))
        before = {"voltage_kv": contract.voltage_kv}
        if copy:
            contract.copy = store_attachment(copy, by)
        contract.voltage_kv = voltage_kv or contract.voltage_kv
        contract.save()
        after = {"voltage_kv": contract.voltage_kv, "copy": contract.copy and contract.copy.digest}
        audit(by, "complete wire", f"wire {contract.code}", before=before, after=after)


def move_higher_cap(contract: WireContract, day: date | None, by: User, *, document: str) -> None:
    """The day from which 50% is paid for, or None for never. The party that gives up money by it records it."""
    with sole_writer():
        contract.refresh_from_db()
        if contract.status != Status.AGREED or not contract.is_party(by.member_of) or not contract.has_cap_choice:
            raise InputError(msg("Only the parties to an earlier rooftop surplus contract can set that day."))
        fault = cap_fault(day, contract.days, signed_on=contract.signed_on, has_output_meter=True)
        if fault:
            raise InputError(fault)
        if day == contract.higher_cap_from:
            return
        is_later = (day or date.max) > (contract.higher_cap_from or date.max)
        loser = contract.seller if is_later else contract.buyer
        if by.organisation != loser:
            raise InputError(msg("{name} gives up money by this, so it records it. Ask it to.", name=loser.name))
        after = {"day": day, "document": document}
        audit(by, CAP_ACTION, f"wire {contract.code}", before=contract.higher_cap_from, after=after)
        contract.higher_cap_from = day
        contract.save()
        notice = msg("The surplus limit of {name} changed. Run the months that it touches again.", name=str(contract))
        for party in (contract.seller, contract.buyer):
            write_to(party, notice, path=reverse("wire", args=[contract.pk]))
