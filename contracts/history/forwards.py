"""From a forward contract's facts to its dated shares and terms.

Its fields are "share", "terms" (the price and the quantity), "payment_days" and "interest_percent".
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal

from contracts.history.facts import layers_of
from contracts.history.layers import Layer, Stretch, Values, laid, merged, plain
from contracts.models import ForwardContract, ForwardTerm, Share, Topic
from dppa.inserting import insert_all
from dppa.settlement.parties import QuantityRule
from dppa.versions.bulk import batches


def terms_value(price: Decimal | None, quantity: QuantityRule, fixed_kwh: Decimal | None, *, vat: bool) -> Values:
    return {"price": plain(price), "quantity": quantity.value, "fixed_kwh": plain(fixed_kwh), "vat": vat}


def contract_stretches(layers: Sequence[Layer]) -> list[Stretch]:
    """A loaded share lasts as long as the terms that were signed in the portal, wherever its case ended it."""
    stretches = []
    last_shared = None
    for stretch in laid(layers):
        is_signed = stretch.values.get("terms") and stretch.is_portals("terms")
        if stretch.values.get("share") is not None:
            last_shared = stretch
        elif stretch.is_portals("share"):
            last_shared = None
        elif is_signed and last_shared:
            values = stretch.values | {"share": last_shared.values["share"]}
            stretches.append(
                replace(stretch, values=values, layers={**stretch.layers, "share": stretch.layers["terms"]})
            )
            continue
        stretches.append(stretch)
    return stretches


def rebuild_forwards(codes: Collection[str]) -> None:
    for batch in batches(sorted(codes)):
        contracts = dict(ForwardContract.objects.filter(code__in=batch).values_list("code", "pk"))
        shares = []
        terms = []
        for code, layers in layers_of(Topic.CONTRACT, contracts).items():
            stretches = contract_stretches(layers)
            shares += _shares(contracts[code], stretches)
            terms += _terms(contracts[code], stretches)
        Share.objects.filter(contract__in=contracts.values()).delete()
        ForwardTerm.objects.filter(contract__in=contracts.values()).delete()
        insert_all(shares)
        insert_all(terms)


def _shares(contract: int, stretches: Sequence[Stretch]) -> list[Share]:
    shared = [stretch for stretch in stretches if stretch.values.get("share") is not None]
    return [
        Share(contract_id=contract, percent=Decimal(stretch.values["share"]), **_dated(stretch, "share"))
        for stretch in merged(shared, lambda one: one.values["share"])
    ]


def _terms(contract: int, stretches: Sequence[Stretch]) -> list[ForwardTerm]:
    priced = [stretch for stretch in stretches if stretch.values.get("terms")]
    rows = []
    for stretch in merged(priced, _terms_and_their_source):
        terms = stretch.values["terms"]
        rows.append(
            ForwardTerm(
                contract_id=contract,
                price=_number(terms["price"]),
                quantity=terms["quantity"],
                fixed_kwh=_number(terms["fixed_kwh"]),
                vat=terms["vat"],
                payment_days=stretch.values.get("payment_days"),
                interest_percent=_number(stretch.values.get("interest_percent")),
                **_dated(stretch, "terms"),
            )
        )
    return rows


def _terms_and_their_source(stretch: Stretch) -> object:
    values = stretch.values
    return values["terms"], values.get("payment_days"), values.get("interest_percent"), stretch.is_portals("terms")


def _dated(stretch: Stretch, field: str) -> Values:
    days = stretch.span.days
    return {"start": days.start, "end": days.end, "source_id": stretch.layers[field].source}


def _number(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)
