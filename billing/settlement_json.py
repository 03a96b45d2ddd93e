"""A settlement as the JSON that `settle` and `run` print. Its keys are a public interface."""

from decimal import Decimal
from typing import Any

from dppa.settlement.exact import kwh
from dppa.settlement.results import Bill, Component, ForwardStatement, Line, Settlement, SpotStatement

Json = dict[str, Any]


def settlement_json(settlement: Settlement, language: str) -> Json:
    return {
        "month": str(settlement.month),
        "rules": settlement.rules,
        "rounding": settlement.rounding,
        "bills": [_bill(bill) for bill in settlement.bills],
        "plants": [_spot(statement) for statement in settlement.plants],
        "forwards": [_forward(statement) for statement in settlement.forwards],
        "zones": [
            {
                "code": zone.code,
                "site": zone.site,
                "kwh": _energy(zone.energy_wh),
                **{name: getattr(zone, name) for name in ("passed_on", "fee", "vat", "total")},
            }
            for zone in settlement.zones
        ],
        "held": [
            {
                "party": hold.party,
                "kind": hold.kind.value,
                "reason": " ".join(reason.describe().render(language) for reason in hold.reasons),
            }
            for hold in settlement.held
        ],
        "warnings": [warning.describe().render(language) for warning in settlement.warnings],
    }


def _energy(wh: int) -> str:
    return f"{kwh(wh):f}"


def _decimal(value: Decimal | None) -> str | None:
    return None if value is None else f"{value.normalize():f}"


def _bill(bill: Bill) -> Json:
    return {
        "site": bill.site,
        "consumed_kwh": _energy(bill.consumed_wh),
        "matched_kwh": _energy(bill.matched_wh),
        **{component.value: bill.amount_of(component) for component in Component},
        "subtotal": bill.subtotal,
        "vat": bill.vat,
        "total": bill.total,
        "vat_percent": _decimal(bill.vat_percent),
        "delivered_kwh": _energy(bill.delivered_wh),
        "estimated_kwh": _energy(bill.estimated_wh),
        "estimated_intervals": bill.doubt.estimated_intervals,
        "provisional_intervals": bill.doubt.provisional_intervals,
        "lines": [_line(line) for line in bill.lines],
    }


def _line(line: Line) -> Json:
    return {
        "component": line.component.value,
        "band": line.band.value if line.band else None,
        "kpp": _decimal(line.kpp),
        "kwh": _energy(line.energy_wh),
        "rate": _decimal(line.rate),
        "amount": line.amount,
    }


def _spot(statement: SpotStatement) -> Json:
    return {
        "plant": statement.plant,
        "generated_kwh": _energy(statement.generated_wh),
        "spot_revenue": statement.revenue,
        "suspended_kwh": _energy(statement.suspended_wh),
        "estimated_kwh": _energy(statement.estimated_wh),
    }


def _forward(statement: ForwardStatement) -> Json:
    return {
        "contract": statement.contract,
        "quantity_kwh": _energy(statement.quantity_wh),
        "difference": statement.difference,
        "vat": statement.vat,
        "total": statement.total,
        "plant": statement.plant,
        "site": statement.site,
    }
