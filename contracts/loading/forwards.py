"""A case's forward contracts."""

from collections.abc import Iterator
from dataclasses import replace

from contracts import models
from contracts.terms import contract_terms, in_date_order
from dppa.accounts.audit import audit_all, entry
from dppa.inserting import insert_all
from dppa.language.messages import InputError, Message, msg, some
from dppa.metering.models import ReadingBlock
from dppa.settlement.parties import Contract, ContractPeriod
from dppa.settlement.periods import Days, Month
from dppa.sheets.cases.case import Case
from dppa.sheets.options import Report
from dppa.versions.bulk import batches, save_all


def store_forwards(case: Case, report: Report) -> int:
    """Returns how many were added, changed or ended."""
    stored = {contract.code: contract for contract in contract_terms(models.ForwardContract.objects.all())}
    for row in case.contracts:
        before = stored.get(row.value.code)
        if before and (before.plant, before.site) != (row.value.plant, row.value.site):
            problem = msg(
                "contract {code} is stored between {plant} and {site}. Give this one its own code.",
                code=before.code,
                plant=before.plant,
                site=before.site,
            )
            raise InputError(row.says(problem))
    wanted = [replace(contract, periods=in_date_order(contract.periods)) for contract in case.terms.contracts]
    changed = [contract for contract in wanted if stored.get(contract.code) != contract]
    report.warnings += _rewritten_months(case, changed, stored)
    changed += _no_longer_listed(case, stored, report)
    for batch in batches(changed):
        _save(batch)
    audit_all(entry(None, "load", f"contract {c.code}", before=stored.get(c.code), after=c) for c in changed)
    return len(changed)


def _rewritten_months(case: Case, changed: list[Contract], stored: dict[str, Contract]) -> Iterator[Message]:
    """A row with no dates speaks for every month, which a user who loads one month may not intend."""
    if not any(contract.code in stored for contract in changed):
        return
    months = sorted(
        {Month.of(day) for day in ReadingBlock.objects.values_list("month", flat=True).distinct()} - set(case.months)
    )

    def terms_in(contract: Contract, month: Month) -> list[ContractPeriod]:
        return [replace(p, days=days) for p in contract.periods if (days := p.days.overlap(month.days))]

    for contract in (contract for contract in changed if contract.code in stored):
        if touched := [str(m) for m in months if terms_in(contract, m) != terms_in(stored[contract.code], m)]:
            yield msg(
                "The terms of contract {code} also change for {months}. If they should not, list its earlier "
                "terms too, each row with its dates, and load the case again.",
                code=contract.code,
                months=some(touched),
            )


def _no_longer_listed(case: Case, stored: dict[str, Contract], report: Report) -> list[Contract]:
    """A contract between two of the case's parties that it leaves out does not apply to its months."""
    if not case.days:
        return []
    listed = {contract.code for contract in case.terms.contracts}
    parties = {row.value[0].code for row in case.parties}
    # Loading an earlier month must not end a contract that later, stored months rely on.
    later = ReadingBlock.objects.filter(month__gte=case.days.end).exists()
    sides = [Days(None, case.days.start)]
    if later:
        sides.append(Days(case.days.end, None))
    registered = set(models.Application.objects.values_list("contract__code", flat=True))
    ended = []
    for contract in stored.values():
        absent = contract.code not in listed | registered and {contract.plant, contract.site} <= parties
        if absent and any(period.days.overlap(case.days) for period in contract.periods):
            ended.append(_kept_within(contract, sides))
            report.warnings.append(
                msg(
                    "Contract {code} is stored but not in the case, so it no longer applies: {days}.",
                    code=contract.code,
                    days=(case.days if later else Days(case.days.start)).describe(),
                )
            )
    return ended


def _save(contracts: list[Contract]) -> None:
    plants = dict(models.Plant.objects.filter(code__in={c.plant for c in contracts}).values_list("code", "pk"))
    sites = dict(models.Site.objects.filter(code__in={c.site for c in contracts}).values_list("code", "pk"))
    rows = [models.ForwardContract(code=c.code, plant_id=plants[c.plant], site_id=sites[c.site]) for c in contracts]
    save_all(rows, by="code", fields=["plant", "site"])
    shares, terms = [], []
    for row, contract in zip(rows, contracts, strict=True):
        for period in contract.periods:
            common = {"contract": row, "start": period.days.start, "end": period.days.end}
            shares.append(models.Share(percent=period.share_percent, **common))
            priced = {name: getattr(period, name) for name in ("price", "quantity", "fixed_kwh", "vat")}
            terms.append(models.ForwardTerm(**priced, **common))
    for model in (models.Share, models.ForwardTerm):
        model.objects.filter(contract__in=rows).delete()
    insert_all(shares)
    insert_all(terms)


def _kept_within(contract: Contract, sides: list[Days]) -> Contract:
    periods = []
    for period in contract.periods:
        for side in sides:
            days = period.days.overlap(side)
            if days:
                periods.append(replace(period, days=days))
    return replace(contract, periods=tuple(periods))
