"""A generator with a roof, and those who buy from it."""

from dppa.accounts.models import Organisation
from tests.cases import readings

ROOF = {"number": "1/R", "name": "Roof", "source": "rooftop", "region": "south", "province": "Here", "payment_days": 9}
SUPPLY = {"sale": "supply", "tax_code": "1", "price": "1000", "agreed_kwh": "5000", "consumption_kwh": "200000"}
SURPLUS = {"sale": "surplus_evn", "output_meter_code": "OUT"}


class Wired:
    def __init__(self, api, dppa, folder):
        for kind, code, tax_code in (
            ("generator", "ROOFER", ""),
            ("customer", "SHOP", "1"),
            ("zone_retailer", "PARK", "2"),
        ):
            Organisation.objects.get_or_create(
                kind=kind, code=code, defaults={"name": code.title(), "tax_code": tax_code}
            )
        self.api, self.dppa, self.folder, self.seller = api, dppa, folder, api("ROOFER")

    def propose(self, first, last, **terms):
        about = {"distributor": Organisation.objects.get(code="EVNSPC").pk, "meter_code": "W", "signed_on": first}
        return self.seller.send("post", "wires/", {**ROOF, **about, "first": first, "last": last, **terms})

    def agree(self, first, last, **terms):
        proposal = self.propose(first, last, **terms).json()
        buyer = Organisation.objects.get(name=proposal["buyer"]["name"]).code
        return self.api(buyer).post(f"wires/{proposal['id']}/answer/", agree=True)

    def read(self, start, **meters):
        (self.folder / "r.csv").write_text(readings(start=start, **meters))
        self.dppa("upload", self.folder / "r.csv", "--unit", "kwh")

    def run(self, month, *options):
        return self.dppa("run", "--month", month, "--json", *options).json

    def enter(self, **limit):
        self.api("NSMO").post("wire-limits/", year=2026, document="1/QD", **limit)
