"""What EVN supplies for the yearly rates. The keys are stored, and appear in files."""

from dataclasses import dataclass
from decimal import Decimal

from dppa.language.messages import Message, msg

VND, KWH, PERCENT, PRICE = msg("VND"), msg("kWh"), msg("%"), msg("VND/kWh")
MOST = Decimal(10**16)


@dataclass(frozen=True)
class Item:
    label: Message
    unit: Message = VND
    yearly: bool = True
    monthly: bool = False
    signed: bool = False


@dataclass(frozen=True)
class Spread:
    """Output that is known only by the month."""

    group: str
    profile: str
    required: bool = False


STAGES = {
    "transmission": msg("Transmission"),
    "distribution": msg("Distribution and retail"),
    "operation": msg("System and market operation"),
    "management": msg("Sector management"),
}
GROUPS = {
    "bot": msg("BOT plants"),
    "indirect": msg("Indirect plants"),
    "strategic": msg("Strategic hydro and other EVN plants"),
    "other": msg("Other plants"),
    "ancillary": msg("Ancillary services under contract"),
}
PROFILES = {
    "solar": msg("Profile of metered solar plants"),
    "border": msg("Profile of the border meters"),
    "market": msg("Profile of all market plants"),
}
CHANNELS = GROUPS | PROFILES
SPREADS = {
    **{f"{group}_kwh": Spread(group, "market") for group in GROUPS},
    "rooftop_kwh": Spread("indirect", "solar", required=True),
    "import_kwh": Spread("indirect", "border", required=True),
}
ITEMS = {
    "hv_percent": Item(msg("Losses at 110 kV and above"), PERCENT),
    "mv_percent": Item(msg("Losses at 22 to under 110 kV"), PERCENT),
    **{f"{key}_cost": Item(msg("{name}: cost", name=name)) for key, name in STAGES.items()},
    **{f"{key}_profit": Item(msg("{name}: profit", name=name), signed=True) for key, name in STAGES.items()},
    "service_sales_kwh": Item(msg("Domestic sales, for the service rate"), KWH),
    **{f"{key}_cost": Item(msg("{name}: cost", name=name), monthly=True) for key, name in GROUPS.items()},
    "frequency_cost": Item(msg("Payments for frequency control"), monthly=True),
    "unrecovered_cost": Item(msg("Other costs not yet in the tariff"), monthly=True, signed=True),
    "audit_correction": Item(msg("Correction to the audited accounts"), monthly=True, signed=True),
    "sales_kwh": Item(msg("Domestic sales, for P_CL"), KWH, monthly=True),
    **{
        f"{key}_kwh": Item(
            msg("{name}: output that is not in its half-hourly file", name=name), KWH, yearly=False, monthly=True
        )
        for key, name in GROUPS.items()
    },
    "rooftop_kwh": Item(msg("Rooftop solar output"), KWH, yearly=False, monthly=True),
    "import_kwh": Item(msg("Imported energy"), KWH, yearly=False, monthly=True),
}
