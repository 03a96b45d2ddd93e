"""Whether a case agrees with itself. Matters of eligibility are only warnings."""

from collections.abc import Iterator

import numpy as np

from dppa.language.messages import InputError, Message, msg, some
from dppa.settlement.exact import MOST_KWH, WH_PER_KWH
from dppa.settlement.parties import LOWEST_SITE_KV, MARKET, SMALLEST_PLANT_MW, Plant, Purpose, Site
from dppa.settlement.shares import Overallocation, overallocations
from dppa.sheets.cases.case import Case
from dppa.sheets.options import Report
from dppa.sheets.records import overlaps


def check_case(case: Case, report: Report) -> None:
    problems = [*_repeated_codes(case), *_shared_meters(case), *_unknown_codes(case), *_contract_rows(case)]
    problems = problems or [*_overallocated(case), *_beyond_limit(case)]
    if problems:
        raise InputError(*problems)
    report.warnings += _doubts(case)


def unknown_meters(case: Case) -> dict[str, Message]:
    """Meters that have readings or registers but no party in the case, with where they appear."""
    known = case.meters
    places = {row.value.meter: row.place for row in case.registers} | case.readings.places
    return {meter: place for meter, place in places.items() if meter not in known}


def unknown_meter(meter: str, place: Message) -> Message:
    problem = msg(
        "meter {meter} belongs to no plant or site. Correct the code, or add it to a party's meters.",
        meter=meter,
    )
    return msg("{place}: {text}", place=place, text=problem)


def describe_overallocation(case: Case, excess: Overallocation) -> Message:
    places = {(row.value.code, row.value.period): row.place for row in case.contracts}
    shares = [
        msg(
            "{contract} {percent}% ({place})",
            contract=contract.code,
            percent=period.share_percent,
            place=places.get((contract.code, period), msg("already stored")),
        )
        for contract, period in excess.shares
    ]
    return msg(
        "The shares of plant {plant} total {percent}% ({days}): {shares}. Lower them to 100% or less (art. 26).",
        plant=excess.plant,
        percent=excess.percent,
        days=excess.days.describe(),
        shares=some(shares, most=20),
    )


def _repeated_codes(case: Case) -> Iterator[Message]:
    """Plants and sites share one set of codes, because a suspension names either."""
    seen: dict[str, Message] = {}
    for row in case.parties:
        code = row.value[0].code
        if code.lower() == MARKET:
            yield row.says(msg('the code "market" stands for the whole market. Choose another.'))
        elif code in seen:
            yield row.says(
                msg("the code {code} is also used in {other}. Give each its own.", code=code, other=seen[code])
            )
        seen.setdefault(code, row.place)


def _shared_meters(case: Case) -> Iterator[Message]:
    """A meter may pass from one party to another, but never counts for two at once."""
    users: dict[str, list[tuple[Plant | Site, Message]]] = {}
    for row in case.parties:
        party, details = row.value
        for meter in (*party.meters, *details.backup_meters):
            for other, place in users.setdefault(meter, []):
                if party.days.overlap(other.days):
                    yield row.says(
                        msg(
                            "meter {meter} is also listed in {other}, so its energy would count twice. List it once.",
                            meter=meter,
                            other=place,
                        )
                    )
            users[meter].append((party, row.place))


def _unknown_codes(case: Case) -> Iterator[Message]:
    plants = {row.value[0].code for row in case.plants}
    sites = {row.value[0].code for row in case.sites}
    contracts = {row.value.code for row in case.contracts}
    references = [
        *((row.place, row.value.plant, plants, "plants") for row in case.contracts),
        *((row.place, row.value.site, sites, "sites") for row in case.contracts),
        *((row.place, row.value.site, sites, "sites") for row in case.rates if row.value.site),
        *((place, code, contracts, "contracts") for code, place in case.schedules.places.items()),
    ]
    parties = plants | sites | {MARKET}
    references += [(row.place, row.value.party, parties, "plants / sites") for row in case.suspensions]
    for place, code, known, table in references:
        if code not in known:
            problem = msg(
                "{code} is not in the table {table}. Correct the code, or add it there.",
                code=code,
                table=table,
            )
            yield msg("{place}: {text}", place=place, text=problem)


def _contract_rows(case: Case) -> Iterator[Message]:
    first = {row.value.code: row for row in reversed(case.contracts)}
    for row in case.contracts:
        other = first[row.value.code]
        if (row.value.plant, row.value.site) != (other.value.plant, other.value.site):
            yield row.says(
                msg(
                    "contract {code} joins another plant or site in {other}. Give this one its own code.",
                    code=row.value.code,
                    other=other.place,
                )
            )
    yield from overlaps(
        case.contracts, key=lambda row: row.code, days=lambda row: row.period.days, what=msg("this contract")
    )


def _overallocated(case: Case) -> Iterator[Message]:
    return (describe_overallocation(case, excess) for excess in overallocations(case.terms))


def _beyond_limit(case: Case) -> Iterator[Message]:
    for row in case.parties:
        party = row.value[0]
        series = [case.readings.active.get(meter, {}) for meter in party.meters]
        for month in sorted({month for monthly in series for month in monthly}) if len(series) > 1 else ():
            total = np.sum([monthly[month].filled() for monthly in series if month in monthly], axis=0)
            if (excess := np.abs(total) > MOST_KWH * WH_PER_KWH).any():
                yield row.says(
                    msg(
                        "{subject} is past the limit of 100 GWh in a half-hour at {moment}. "
                        "Check the value and its unit.",
                        subject=party.code,
                        moment=month.start_of(int(excess.argmax())),
                    )
                )


def _doubts(case: Case) -> Iterator[Message]:
    shares = [row.value.period.share_percent for row in case.contracts]
    if shares and 0 < max(shares) <= 1:
        yield case.contracts[0].says(msg("no share is over 1%. Shares are in percent: write 25 for a quarter."))
    for plant in case.plants:
        if plant.value[0].capacity_mw < SMALLEST_PLANT_MW:
            yield plant.says(msg("a plant under 10 MW is not eligible (art. 2). It is settled all the same."))
    for site in case.sites:
        if site.value[0].voltage_kv < LOWEST_SITE_KV:
            yield site.says(msg("a site under 22 kV is not eligible (art. 2). It is settled with the K_PP for 22 kV."))
        if (
            site.value[0].purpose is Purpose.ZONE_RETAILER
            and site.value[0].voltage_kv >= 110
            and not site.value[0].zone_mva
        ):
            yield site.says(msg("a zone's tariff at 110 kV depends on its transformers. Fill in zone_mva."))
