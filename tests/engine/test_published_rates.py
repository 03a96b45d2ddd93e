from datetime import datetime
from decimal import Decimal

import pytest

from dppa.market.published import published_hours, published_rates
from dppa.settlement.parties import Purpose, Site
from dppa.settlement.periods import Month
from dppa.settlement.rates import RateName
from dppa.settlement.site_rates import site_rates


def in_force(moment, purpose="manufacturing", kv=22, mva=None):
    at = datetime.fromisoformat(moment)
    site = Site(
        code="S", name="", distributor="", purpose=Purpose(purpose), voltage_kv=Decimal(kv), meters=(), zone_mva=mva
    )
    rates = site_rates(site, Month.of(at), published_rates(), published_hours())
    interval = (at.day - 1) * 48 + at.hour * 2 + at.minute // 30
    values = {name: str(rate.value) if (rate := rates.timelines[name].at(interval)) else None for name in RateName}
    return values, next(band for band, where in rates.bands.items() if where[interval])


@pytest.mark.parametrize(
    ("day", "site", "name", "value"),
    [
        ("2024-07-31", {}, "offset", None),
        ("2024-10-01", {}, "offset", "-148.238"),
        ("2024-10-01", {"kv": 110}, "offset", "-148.33"),
        ("2024-12-31", {}, "service", "363.47"),
        ("2025-01-01", {}, "service", "360.14"),
        ("2025-12-31", {}, "kpp_hv", "1.008525"),
        ("2026-01-01", {}, "kpp_hv", None),
        ("2026-01-01", {}, "service", None),
        ("2024-10-10", {}, "retail_peak", None),
        ("2025-05-09", {}, "retail_peak", "3242"),
        ("2025-05-10", {}, "retail_peak", "3398"),
        ("2025-05-10", {"purpose": "data_centre"}, "retail_normal", "2887"),
        ("2025-05-10", {"purpose": "zone_retailer", "kv": 110, "mva": 100}, "retail_normal", "1737"),
        ("2025-05-10", {"purpose": "zone_retailer", "kv": 110, "mva": 49}, "retail_normal", "1728"),
        ("2025-05-10", {"purpose": "zone_retailer", "kv": 110}, "retail_normal", None),
        ("2026-11-01", {"purpose": "zone_retailer"}, "retail_normal", None),
        ("2026-11-01", {"kv": 35}, "retail_normal", "1814"),
        ("2026-11-01", {"kv": 110}, "retail_normal", "1792"),
        ("2026-11-01", {"kv": 220}, "retail_normal", "1771"),
        ("2026-11-01", {"purpose": "ev_charging"}, "retail_peak", "3758"),
        ("2026-12-31", {}, "vat_percent", "8"),
        ("2027-01-01", {}, "vat_percent", "10"),
    ],
)
def test_a_published_value_holds_for_its_dates_and_class_alone(day, site, name, value):
    assert in_force(day, **site)[0][name] == value


@pytest.mark.parametrize(
    ("moment", "band"),
    [
        ("2026-10-31 09:00", "normal"),
        ("2026-10-31 09:30", "peak"),
        ("2026-10-31 22:00", "offpeak"),
        ("2026-10-25 09:30", "normal"),
        ("2026-11-02 05:30", "offpeak"),
        ("2026-11-02 09:30", "normal"),
        ("2026-11-02 22:00", "peak"),
        ("2026-11-02 22:30", "normal"),
    ],
)
def test_time_bands(moment, band):
    assert in_force(moment)[1] == band
