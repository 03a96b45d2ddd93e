"""Whether a case agrees with itself. Matters of eligibility are only warnings."""

from collections.abc import Iterator

import numpy as np

from dppa.language.messages import InputError, Message, msg, some
from dppa.settlement.exact import MOST_KWH, WH_PER_KWH
from dppa.settlement.history import Sides, active_in, sides_of_bill, sides_of_owner
from dppa.settlement.inputs import Terms
from dppa.settlement.meter_notes import Noted
from dppa.settlement.parties import LOWEST_SITE_KV, MARKET, SMALLEST_PLANT_MW, PartyKind, Plant, Purpose, Site
from dppa.settlement.periods import Days, Span
from dppa.settlement.shares import Overallocation, overallocations
from dppa.sheets.cases.case import Case
from dppa.sheets.options import Report
from dppa.sheets.records import overlaps


def check_case(case: Case, report: Report) -> None:
    problems = [*_repeated_codes(case), *_shared_meters(case), *_unknown_codes(case), *_contract_rows(case)]
    problems += _suspensions_of_either(case)
    problems += overlaps(case.wires, key=lambda wire: wire.code, days=lambda _: Days(), what=msg("this contract"))
    problems = problems or [
        *_hands_changed_within_a_day(case),
        *_overallocated(case),
        *_beyond_limit(case),
        *idle_energy(case, case.terms),
    ]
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


def idle_energy(case: Case, terms: Terms) -> Iterator[Message]:
    """Energy in the case's readings that no bill would take, while the party that the meter last measured goes on."""
    idle = [note for note in terms.meter_notes if note.noted is Noted.IDLE]
    supplied: dict[tuple[PartyKind | None, str], list[Plant | Site]] = {}
    for party in terms.parties if idle else ():
        supplied.setdefault((party.kind, party.code), []).append(party)
    for note in idle:
        for month, series in sorted(case.readings.active.get(note.meter, {}).items()):
            unbilled = month.mask(note.span) & active_in(supplied.get((note.kind, note.party), []), month)
            spans = month.spans(unbilled & (series.values > 0))
            if spans:
                problem = msg(
                    "meter {meter} shows energy for {when}, after it stopped measuring {party}. That energy would go "
                    "unbilled. List the meter for those days, or take its readings out.",
                    meter=note.meter,
                    when=Span(spans[0].start, spans[-1].end).describe(),
                    party=note.party,
                )
                yield msg("{place}: {text}", place=case.readings.places[note.meter], text=problem)


def _repeated_codes(case: Case) -> Iterator[Message]:
    seen: dict[tuple[PartyKind, str], list[tuple[Plant | Site, Message]]] = {}
    for row in case.parties:
        party, _ = row.value
        if party.code.lower() == MARKET:
            yield row.says(msg('the code "market" stands for the whole market. Choose another.'))
        earlier = seen.setdefault((party.kind, party.code), [])
        for other, place in earlier:
            shared = party.span.overlap(other.span)
            if shared:
                yield row.says(
                    msg(
                        "the code {code} is also used in {other} for the same time ({days}). "
                        "Give each party its own code, or each row its own dates.",
                        code=party.code,
                        other=place,
                        days=shared.describe(),
                    )
                )
        earlier.append((party, row.place))


def _suspensions_of_either(case: Case) -> Iterator[Message]:
    plants = {plant.code for plant in case.terms.plants}
    sites = {site.code for site in case.terms.sites}
    for row in case.suspensions:
        code = row.value.party
        if row.value.kind is None and code in plants and code in sites:
            yield row.says(
                msg("{code} is both a plant and a site. Add a column kind, and write plant or site.", code=code)
            )


def _hands_changed_within_a_day(case: Case) -> Iterator[Message]:
    """A day has one owner and one distributor. Only a row that follows another may start within it."""
    timed = [row for row in case.parties if row.value[0].starts_at or row.value[0].ends_at]
    for row in timed:
        party, _ = row.value
        for other in (one.value[0] for one in timed):
            is_same_party = (other.kind, other.code) == (party.kind, party.code)
            shares_a_day = other.span.start < party.span.start and other.days.overlap(party.days)
            if is_same_party and shares_a_day and _hands(other) != _hands(party):
                yield row.says(msg("an owner or a distributor changes at the start of a day. Leave the time out."))


def _hands(party: Plant | Site) -> Sides:
    return sides_of_bill(party) if isinstance(party, Site) else sides_of_owner(party)


def _shared_meters(case: Case) -> Iterator[Message]:
    """A meter may pass from one party to another, but never counts for two at once."""
    users: dict[str, list[tuple[object, Span, Message]]] = {}
    for meter, party, span, place in _uses(case):
        for other, other_span, other_place in users.setdefault(meter, []):
            is_named_already = other == party and other_place != place  # as rows that overlap
            if span.overlap(other_span) and not is_named_already:
                problem = msg(
                    "meter {meter} is also listed in {other}, so its energy would count twice. List it once.",
                    meter=meter,
                    other=other_place,
                )
                yield msg("{place}: {text}", place=place, text=problem)
        users[meter].append((party, span, place))


def _uses(case: Case) -> Iterator[tuple[str, object, Span, Message]]:
    for row in case.parties:
        party, details = row.value
        span = party.span
        yield from (
            (meter, (party.kind, party.code), span, row.place) for meter in (*party.meters, *details.backup_meters)
        )
    for wire in case.wires:
        yield from ((meter, wire.value.code, Span.of(wire.value.days), wire.place) for meter in wire.value.meters)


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
    by_kind = {None: (parties, "plants / sites"), PartyKind.PLANT: (plants, "plants"), PartyKind.SITE: (sites, "sites")}
    references += [(row.place, row.value.party, *by_kind[row.value.kind]) for row in case.suspensions]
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
