"""The organisations that every installation has."""

from dppa.accounts.models import Organisation

POWER_CORPORATIONS = {
    "EVNNPC": "Tổng công ty Điện lực miền Bắc",
    "EVNCPC": "Tổng công ty Điện lực miền Trung",
    "EVNSPC": "Tổng công ty Điện lực miền Nam",
    "EVNHANOI": "Tổng công ty Điện lực TP Hà Nội",
    "EVNHCMC": "Tổng công ty Điện lực TP Hồ Chí Minh",
}


def the_operator() -> Organisation:
    existing = Organisation.objects.filter(kind=Organisation.Kind.OPERATOR).first()
    return existing or Organisation.objects.create(kind=Organisation.Kind.OPERATOR, code="NSMO", name="NSMO")


def distributor_named(code: str) -> tuple[Organisation, bool]:
    """The distributor, and whether it is new and none of the five corporations."""
    code = code.upper() if code.upper() in POWER_CORPORATIONS else code
    distributor, created = Organisation.objects.get_or_create(
        kind=Organisation.Kind.DISTRIBUTOR, code=code, defaults={"name": POWER_CORPORATIONS.get(code, code)}
    )
    return distributor, created and code not in POWER_CORPORATIONS
