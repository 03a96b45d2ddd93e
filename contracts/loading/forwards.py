"""A case's forward contracts."""

from collections.abc import Iterator, Mapping, Sequence

from contracts import models
from contracts.history.facts import Statement
from contracts.history.forwards import terms_value
from contracts.history.layers import Values, plain
from contracts.loading.reach import Said, Subject
from contracts.loading.source import Loading
from contracts.models import Topic
from contracts.terms import contract_terms
from dppa.accounts.audit import audit_all, entry
from dppa.inserting import insert_all
from dppa.language.messages import Message, msg
from dppa.settlement.parties import Contract
from dppa.settlement.periods import Span
from dppa.sheets.cases.case import Case
from dppa.sheets.cases.parties import ContractRow
from dppa.sheets.options import Report
from dppa.sheets.records import Row
from dppa.versions.bulk import batches

_ABSENT = {"share": None, "terms": None}
_Parties = Mapping[str, tuple[str, str]]  # a stored contract's plant and site, by its code


def store_forwards(case: Case, report: Report, loading: Loading | None = None) -> int:
    """Returns how many were added, changed or ended."""
    loading = loading or Loading(case, report)
    reach = loading.reach
    stored = models.ForwardContract.objects.values_list("code", "plant__code", "site__code")
    between = {code: (plant, site) for code, plant, site in stored}
    reach.problems += _between_others(case.contracts, between)

    rows: dict[str, list[Said]] = {}
    for row in case.contracts:
        rows.setdefault(row.value.code, []).append(Said(Span.of(row.value.period.days), _values(row.value), row.place))
    left_out = _left_out(case, between) - rows.keys()
    statements = []
    changed = []
    for code, subject in loading.subjects(Topic.CONTRACT, [*rows, *sorted(left_out)]).items():
        if code in left_out and not _is_lifted(subject, reach.months):
            continue
        count_before = len(reach.changes)
        news = reach.news(subject, rows.get(code, []), absent=_ABSENT, ends_it=True)
        statements += [Statement(Topic.CONTRACT, code, span, values) for span, values in news]
        if len(reach.changes) > count_before:
            changed.append(code)

    before: dict[str, Contract] = {}
    for batch in batches(code for code in changed if code in between):
        before |= {one.code: one for one in contract_terms(models.ForwardContract.objects.filter(code__in=batch))}
    _add_new(case, between)
    loading.record(statements)
    after = {contract.code: contract for contract in case.terms.contracts}
    audit_all(
        entry(loading.author, "load", f"contract {code}", before=before.get(code), after=after.get(code))
        for code in changed
    )
    return len(changed)


def _between_others(rows: Sequence[Row[ContractRow]], between: _Parties) -> Iterator[Message]:
    for row in rows:
        code = row.value.code
        if code in between and between[code] != (row.value.plant, row.value.site):
            plant, site = between[code]
            yield row.says(
                msg(
                    "contract {code} is stored between {plant} and {site}. Give this one its own code.",
                    code=code,
                    plant=plant,
                    site=site,
                )
            )


def _values(row: ContractRow) -> Values:
    period = row.period
    values = {
        "share": plain(period.share_percent),
        "terms": terms_value(period.price, period.quantity, period.fixed_kwh, vat=period.vat),
    }
    for name in ("payment_days", "interest_percent"):
        if getattr(row, name) is not None:
            values[name] = plain(getattr(row, name))
    return values


def _left_out(case: Case, between: _Parties) -> set[str]:
    """The stored contracts between two of the case's parties."""
    plants = {plant.code for plant in case.terms.plants}
    sites = {site.code for site in case.terms.sites}
    return {code for code, (plant, site) in between.items() if plant in plants and site in sites}


def _is_lifted(subject: Subject, months: Span | None) -> bool:
    """A case lifts a contract that it leaves out, if cases alone made it apply to its months."""
    if not months:
        return False
    speaking = [layer for layer in subject.layers if layer.span.overlap(months) and any(layer.values.values())]
    return bool(speaking) and not any(layer.is_portals for layer in speaking)


def _add_new(case: Case, between: _Parties) -> None:
    new = [contract for contract in case.terms.contracts if contract.code not in between]
    if not new:
        return
    plants = dict(models.Plant.objects.values_list("code", "pk"))
    sites = dict(models.Site.objects.values_list("code", "pk"))
    # A party whose rows all end before the case's months was not stored, and its contracts go with it.
    known = [contract for contract in new if contract.plant in plants and contract.site in sites]
    insert_all([models.ForwardContract(code=c.code, plant_id=plants[c.plant], site_id=sites[c.site]) for c in known])
