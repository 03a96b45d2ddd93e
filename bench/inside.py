"""Steps that run inside an installation: `python -m bench.inside STEP ARGUMENT...` prints the step's JSON."""

import json
import os
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import quantiles

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "dppa.settings"
django.setup()

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.test import Client

from bench import national
from bench.plain import plain_totals
from billing.demo.cases import price_rows, write_tables
from billing.demo.fill import fill_demo
from billing.jobs import start_run
from billing.loading import load_case
from billing.models import Document, Draft, Job
from dppa.accounts.models import Organisation, User
from dppa.accounts.organisations import POWER_CORPORATIONS
from dppa.accounts.tokens import add_token
from dppa.cli import collect_garbage_seldom
from dppa.clock import today
from dppa.commands import prepare_database
from dppa.market.published import published_hours, published_rates
from dppa.metering.models import Meter, ReadingBlock
from dppa.settlement.engine import settle
from dppa.settlement.periods import Month
from dppa.settlement.series import Series
from dppa.sheets.cases.reading import read_case
from dppa.sheets.options import Options, Report
from dppa.versions.bulk import batches
from dppa.versions.ledger import add_version, sole_writer
from dppa.versions.models import Version
from dppa.versions.overlay import block_fields

REQUESTS = 20


def engine(case: str) -> dict[str, float]:
    inputs = read_case(Path(case), Options(), Report()).inputs(
        national.MONTH, published=published_rates(), hours=published_hours()
    )
    collect_garbage_seldom()
    started = time.perf_counter()
    expected = plain_totals(inputs)
    plain, times = time.perf_counter() - started, []
    for _ in range(3):
        started = time.perf_counter()
        settlement = settle(replace(inputs))
        times.append(time.perf_counter() - started)
    assert {party: getattr(found, "total", None) for (_, party), found in settlement.outcomes.items()} == expected
    return {"plain": plain, "engine": sorted(times)[1]}


def store(sites: str, month_name: str, stride: str = "0") -> None:
    """A month's parties, prices and readings, with no file of readings. `stride` is the half-hours in a delivery."""
    prepare_database()
    month, folder = Month.parse(month_name), settings.DPPA_HOME.parent / "case"
    national.write_case(folder, int(sites), with_readings=False)
    write_tables(folder, {"prices": price_rows([month])})
    if Meter.objects.exists():
        call_command("upload", folder / "prices.csv", "--kind", "prices", stdout=sys.stderr)
    else:
        load_case(read_case(folder, Options(), Report()), Report())
    meters, step = dict(Meter.objects.values_list("code", "pk")), int(stride) or month.intervals
    with sole_writer():
        for first in range(0, month.intervals, step):
            version, window = add_version(Version.Kind.READINGS, None), month.mask(month.days)
            window[:first] = window[first + step :] = False
            for batch in batches(national.readings(int(sites), month)):
                ReadingBlock.objects.bulk_create(
                    ReadingBlock(
                        meter_id=meters[code], **block_fields(version, "wh", month, Series.of(wh).only(window))
                    )
                    for code, wh in batch
                )


def statement(path: str, rows: str) -> str:
    """Part payments of one distributor's bills, of which each tenth names none. Returns its code."""
    issuer = Document.objects.filter(kind="bill").earliest("pk").issuer
    numbers = list(Document.objects.filter(issuer=issuer).values_list("number", flat=True))
    lines = ["Ngày giao dịch,Số tham chiếu,Ghi nợ,Ghi có,Số dư,Nội dung"]
    balance = 0
    for row in range(int(rows)):
        amount = 50_000_000 + row
        balance += amount
        memo = f"TT tien dien {numbers[row % len(numbers)]}" if row % 10 else "Chuyen khoan"
        lines.append(f"{today():%d/%m/%Y},FT{row:010},,{amount},{balance},{memo}")
    Path(path).write_text("\n".join(lines), encoding="utf-8")
    return issuer.code


def reading_bytes() -> int:
    """With the table's indexes."""
    table = ReadingBlock._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute(
                "SELECT sum(pgsize) FROM dbstat JOIN sqlite_master USING (name) WHERE tbl_name = %s", [table]
            )
        else:
            cursor.execute("SELECT pg_total_relation_size(%s)", [table])
        return int(cursor.fetchone()[0])


def demo() -> None:
    prepare_database()
    fill_demo(settings.DPPA_HOME, "unused")


def visitors(site: str) -> dict[str, dict[str, object]]:
    """A customer and its distributor: each one's session, token and addresses."""
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
    draft = Draft.objects.filter(party=site, is_current=True).earliest("month")
    document = Document.objects.filter(party=site).earliest("pk")
    pages = ["/bills/", "/documents/", "/money/", "/sites/", "/contracts/"]
    reads = ["/api/v1/documents/?limit=10", "/api/v1/drafts/?limit=10"]
    own = [f"/bills/{draft.pk}/", f"/documents/{document.pk}/", f"/api/v1/drafts/{draft.pk}/"]
    found: dict[str, dict[str, object]] = {}
    for role, organisation in (("customer", draft.recipient), ("distributor", draft.issuer)):
        client = Client()
        client.force_login(_user(organisation), settings.AUTHENTICATION_BACKENDS[-1])
        token = add_token(organisation, None, name="Benchmark", scopes=["read"], days=1)
        cookie = f"{settings.SESSION_COOKIE_NAME}={client.cookies[settings.SESSION_COOKIE_NAME].value}"
        found[role] = {
            "headers": {"Cookie": cookie, "Authorization": f"Bearer {token}"},
            "paths": [*own, *pages, *reads],
        }
    return found


def pages(site: str) -> dict[str, float]:
    """Each address's 95th percentile."""
    found = {}
    for role, visitor in visitors(site).items():
        client = Client(headers={"Host": "localhost", **visitor["headers"]})  # type: ignore[dict-item]
        client.cookies.load(visitor["headers"]["Cookie"])  # type: ignore[index]
        for path in visitor["paths"]:  # type: ignore[attr-defined]
            times = []
            for _ in range(REQUESTS + 2):
                started = time.perf_counter()
                assert client.get(path).status_code == 200, path
                times.append(time.perf_counter() - started)
            name = "/".join("N" if word.isdecimal() else word for word in path.split("/"))
            found[f"{role} {name}"] = quantiles(times[2:], n=20, method="inclusive")[-1]
    return found


def jobs() -> float:
    """The seconds until the workers have done every distributor's run."""
    users, started = [_user(Organisation.objects.get(code=code)) for code in POWER_CORPORATIONS], time.perf_counter()
    for user in users:
        start_run(national.MONTH, user, rules="decree-57", rounding="wh")
    while Job.objects.filter(finished=False).exists() and time.perf_counter() < started + 600:
        time.sleep(0.1)
    assert not Job.objects.filter(result=None).exists()
    return time.perf_counter() - started


def _user(organisation: Organisation) -> User:
    return User.objects.get_or_create(username=f"bench-{organisation.pk}", organisation=organisation)[0]


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
