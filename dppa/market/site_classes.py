"""The classes of site that tariffs name. Entered rates store a class's key, so a key never changes."""

from decimal import Decimal

from dppa.language.messages import Message, msg
from dppa.settlement.parties import Purpose
from dppa.settlement.rates import HIGH_VOLTAGE_KV, Bounds, SiteClass

SITE_CLASSES: dict[str, SiteClass] = {}
CLASS_LABELS: dict[str, Message] = {}


def _add(key: str, label: Message, purpose: Purpose | None, kv: Bounds, mva: Bounds | None = None) -> None:
    SITE_CLASSES[key] = SiteClass(key=key, purposes=(purpose,) if purpose else (), kv=kv, mva=mva)
    CLASS_LABELS[key] = label


def _bounds(**limits: int) -> Bounds:
    return Bounds(**{name: Decimal(limit) for name, limit in limits.items()})


_HIGH, _MEDIUM = _bounds(at_least=HIGH_VOLTAGE_KV), _bounds(at_least=22, under=HIGH_VOLTAGE_KV)
_MAKING, _ZONE = Purpose.MANUFACTURING, Purpose.ZONE_RETAILER

_add("high-voltage", msg("110 kV and above"), None, _HIGH)
_add("medium-voltage", msg("22 to under 110 kV"), None, _MEDIUM)
_add("manufacturing-110", msg("Manufacturing, 110 kV and above"), _MAKING, _HIGH)
_add("manufacturing-22", msg("Manufacturing, 22 to under 110 kV"), _MAKING, _MEDIUM)
_add("manufacturing-220", msg("Manufacturing, 220 kV and above"), _MAKING, _bounds(at_least=220))
_add("manufacturing-over-35", msg("Manufacturing, over 35 to under 220 kV"), _MAKING, _bounds(over=35, under=220))
_add("manufacturing-over-1", msg("Manufacturing, over 1 to 35 kV"), _MAKING, _bounds(over=1, at_most=35))
_add("business-22", msg("Business (data centres), 22 kV and above"), Purpose.DATA_CENTRE, _bounds(at_least=22))
_add("business-over-1", msg("Business (data centres), over 1 kV"), Purpose.DATA_CENTRE, _bounds(over=1))
_add("charging-22", msg("Vehicle charging, 22 kV and above"), Purpose.EV_CHARGING, _bounds(at_least=22))
_add("charging-over-1", msg("Vehicle charging, over 1 kV"), Purpose.EV_CHARGING, _bounds(over=1))
_add("zone-110-large", msg("Zone wholesale, 110 kV, over 100 MVA"), _ZONE, _HIGH, _bounds(over=100))
_add("zone-110-medium", msg("Zone wholesale, 110 kV, 50 to 100 MVA"), _ZONE, _HIGH, _bounds(at_least=50, at_most=100))
_add("zone-110-small", msg("Zone wholesale, 110 kV, under 50 MVA"), _ZONE, _HIGH, _bounds(under=50))
_add("zone-22", msg("Zone wholesale, 22 to under 110 kV"), _ZONE, _MEDIUM)
