"""A settlement as the JSON that `settle` and `run` print. Its keys are a public interface."""

import json
from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from typing import Any, assert_never

import msgspec

from dppa.settlement.assuming import Assumed
from dppa.settlement.exact import kwh
from dppa.settlement.history import Sides
from dppa.settlement.periods import Days
from dppa.settlement.results import Bill, Component, Doubt, ForwardStatement, Kind, Line, Settlement, SpotStatement

Json = dict[str, Any]


def json_lines(settlement: Settlement, language: str) -> Iterator[str]:
    """Piece by piece, since a national month's would not fit in memory twice."""
    for place, (key, value) in enumerate(_members(settlement, language).items()):
        opening = f'{"," if place else "{"}"{key}": '
        if isinstance(value, str):
            yield opening + json.dumps(value)
            continue
        yield opening + "["
        for index, item in enumerate(value):
            yield (" ," if index else "  ") + msgspec.json.format(msgspec.json.encode(item), indent=0).decode()
        yield "]"
    yield "}"


def _members(settlement: Settlement, language: str) -> Json:
    return {
        "month": str(settlement.month),
        "rules": settlement.rules,
        "rounding": settlement.rounding,
        "bills": map(_bill, settlement.bills),
        "plants": map(_spot, settlement.plants),
        "forwards": map(_forward, settlement.forwards),
        "zones": [
            {
                "code": zone.code,
                "site": zone.site,
                "kwh": energy_text(zone.energy_wh),
                **{name: getattr(zone, name) for name in ("passed_on", "fee", "vat", "total")},
                "allocated_kwh": None if zone.allocated_wh is None else energy_text(zone.allocated_wh),
                **days_json(zone.days),
                **_doubt(zone.doubt),
            }
            for zone in settlement.zones
        ],
        "wires": [
            {
                "code": wire.code,
                "kind": wire.kind.value,
                "kwh": energy_text(wire.energy_wh),
                "unpaid_kwh": energy_text(wire.unpaid_wh),
                **{name: getattr(wire, name) for name in ("subtotal", "vat", "total")},
                **days_json(wire.days),
                **_doubt(wire.doubt),
            }
            for wire in sorted(settlement.wires, key=lambda wire: wire.code)
        ],
        "held": [
            {
                "party": hold.party,
                "kind": hold.kind.value,
                "reason": " ".join(reason.describe().render(language) for reason in hold.reasons),
                **days_json(hold.days),
            }
            for hold in settlement.held
        ],
        "warnings": [warning.describe().render(language) for warning in settlement.warnings],
    }


def energy_text(wh: int) -> str:
    return f"{kwh(wh):f}"


def decimal_text(value: Decimal | None) -> str | None:
    return None if value is None else f"{value.normalize():f}"


def days_json(days: Days) -> Json:
    return {"from": days.start and days.start.isoformat(), "to": days.last and days.last.isoformat()}


def sides_json(kind: Kind, sides: Sides) -> Json:
    match kind:
        case Kind.BILL:
            return {"owner": sides.owner.name, "distributor": sides.distributor}
        case Kind.SPOT:
            return {"owner": sides.owner.name}
        case Kind.FORWARD:
            return {"seller": sides.seller.name, "buyer": sides.owner.name}
        case Kind.ZONE | Kind.WIRE | Kind.SURPLUS:
            return {}
        case _:
            assert_never(kind)


def assumed_json(assumed: Iterable[Assumed]) -> list[Json]:
    return [{"name": one.name.value, "value": decimal_text(one.value), "document": one.document} for one in assumed]


def _doubt(doubt: Doubt) -> Json:
    """Each key is there only where it has something to say."""
    found: Json = {}
    if doubt.loans:
        found["borrowed_prices"] = [
            {"from": _moment(loan.span.start), "to": _moment(loan.span.end), "taken_from": _moment(loan.lender.start)}
            for loan in doubt.loans
        ]
    if doubt.assumed:
        found["assumed_rates"] = assumed_json(doubt.assumed)
    return found


def _moment(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}"


def _bill(bill: Bill) -> Json:
    return {
        "site": bill.site,
        "consumed_kwh": energy_text(bill.consumed_wh),
        "matched_kwh": energy_text(bill.matched_wh),
        **{component.value: bill.amount_of(component) for component in Component},
        "subtotal": bill.subtotal,
        "vat": bill.vat,
        "total": bill.total,
        "vat_percent": decimal_text(bill.vat_percent),
        "delivered_kwh": energy_text(bill.delivered_wh),
        "estimated_kwh": energy_text(bill.estimated_wh),
        "estimated_intervals": bill.doubt.estimated_intervals,
        "provisional_intervals": bill.doubt.provisional_intervals,
        **days_json(bill.days),
        **sides_json(Kind.BILL, bill.sides),
        **_doubt(bill.doubt),
        "lines": [_line(line) for line in bill.lines],
    }


def _line(line: Line) -> Json:
    return {
        "component": line.component.value,
        "band": line.band.value if line.band else None,
        "kpp": decimal_text(line.kpp),
        "kwh": energy_text(line.energy_wh),
        "rate": decimal_text(line.rate),
        "amount": line.amount,
    }


def _spot(statement: SpotStatement) -> Json:
    return {
        "plant": statement.plant,
        "generated_kwh": energy_text(statement.generated_wh),
        "spot_revenue": statement.revenue,
        "suspended_kwh": energy_text(statement.suspended_wh),
        "fallback_kwh": energy_text(statement.fallback_wh),
        "fallback_revenue": statement.fallback_revenue,
        "estimated_kwh": energy_text(statement.estimated_wh),
        **days_json(statement.days),
        **sides_json(Kind.SPOT, statement.sides),
        **_doubt(statement.doubt),
    }


def _forward(statement: ForwardStatement) -> Json:
    return {
        "contract": statement.contract,
        "quantity_kwh": energy_text(statement.quantity_wh),
        "difference": statement.difference,
        "vat": statement.vat,
        "total": statement.total,
        "plant": statement.plant,
        "site": statement.site,
        **days_json(statement.days),
        **sides_json(Kind.FORWARD, statement.sides),
        **_doubt(statement.doubt),
    }
