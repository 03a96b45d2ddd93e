"""What users call the fields and the subjects of facts."""

from contracts.models import Topic
from dppa.language.messages import Message, msg

FIELD_LABELS = {
    "supplied": msg("days of supply"),
    "name": msg("name"),
    "owner": msg("owner"),
    "distributor": msg("distributor"),
    "address": msg("address"),
    "customer_code": msg("customer code"),
    "technology": msg("technology"),
    "capacity_mw": msg("capacity"),
    "purpose": msg("purpose"),
    "voltage_kv": msg("voltage"),
    "zone_mva": msg("zone size"),
    "new_hours_from": msg("time bands"),
    "buys_reactive": msg("reactive power"),
    "meters": msg("meters"),
    "payment_days": msg("days to pay"),
    "interest_percent": msg("late interest"),
    "share": msg("share"),
    "terms": msg("price or quantity"),
    "suspended": msg("suspension"),
    "terminated": msg("termination"),
    "rate": msg("value"),
    "values": msg("values"),
    "email": msg("billing contacts"),
}
_SUBJECTS = {
    Topic.PLANT: msg("Plant {code}"),
    Topic.SITE: msg("Site {code}"),
    Topic.CONTRACT: msg("Contract {code}"),
    Topic.NAME: msg("Organisation {code}"),
    Topic.PLANT_SUSPENSION: msg("The suspension of {code}"),
    Topic.SITE_SUSPENSION: msg("The suspension of {code}"),
    Topic.MARKET_SUSPENSION: msg("The suspension of the market"),
}


def subject_name(topic: Topic, code: str) -> Message:
    return Message(_SUBJECTS[topic].template, {"code": code})
