"""Which of a party's rows have the same owner: a sale is told from a rename by the tax code, or else by the name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from dppa.language.messages import InputError, Message, msg
from dppa.settlement.history import R
from dppa.settlement.parties import Owner
from dppa.sheets.cases.parties import Details
from dppa.sheets.records import Row


@dataclass
class _Company:
    number: int
    tax_code: str = ""
    names: list[str] = field(default_factory=list)

    def is_called(self, name: str) -> bool:
        return comparable_name(name) in map(comparable_name, self.names)


def comparable_name(name: str) -> str:
    return " ".join(name.casefold().split())


def comparable_tax_code(tax_code: str) -> str:
    return re.sub(r"\W", "", tax_code)


def sale_or_rename(code: str, earlier: str, later: str) -> Message:
    return msg(
        "the owner of {code} was {earlier} and is now {later}, which could be a sale or a new name. "
        "For a sale, give each owner its own row, with its dates and its own tax code. "
        "For a new name, give both rows the same tax code.",
        code=code,
        earlier=earlier,
        later=later,
    )


def with_owners(
    rows: Sequence[Row[tuple[R, Details]]], faults: list[Message] | None = None
) -> list[Row[tuple[R, Details]]]:
    """Each of an owner's rows gets its key and its tax code, and a name where it has none.

    What could be a sale or a rename is raised, or added to `faults`.
    """
    places: dict[str, list[int]] = {}
    for place, row in enumerate(rows):
        places.setdefault(row.value[0].code, []).append(place)

    told_apart = list(rows)
    problems: list[Message] = [] if faults is None else faults
    for own in places.values():
        if len(own) == 1:
            continue
        own.sort(key=lambda place: rows[place].value[0].span.start)
        try:
            resolved = _of_one_party([rows[place] for place in own])
        except InputError as error:
            problems += error.problems
            continue
        for place, row in zip(own, resolved, strict=True):
            told_apart[place] = row
    if problems and faults is None:
        raise InputError(*problems)
    return told_apart


def _of_one_party(rows: Sequence[Row[tuple[R, Details]]]) -> list[Row[tuple[R, Details]]]:
    companies = [_Company(1)]
    current = companies[0]
    owners = []
    for place, row in enumerate(rows):
        _, details = row.value
        if place:
            current = _company_of(row, rows[place - 1].value[0].name, current, companies)
        current.tax_code = current.tax_code or details.tax_code
        if details.owner:
            current.names.append(details.owner)
        owners.append((current, current.names[-1:]))

    resolved = []
    for row, (company, name_so_far) in zip(rows, owners, strict=True):
        party, details = row.value
        name = next(iter(name_so_far or company.names), "")
        party = replace(party, owner=Owner(str(company.number), name or party.name))
        resolved.append(Row((party, replace(details, owner=name, tax_code=company.tax_code)), row.place))
    return resolved


def _company_of(row: Row[tuple[R, Details]], party_name: str, current: _Company, companies: list[_Company]) -> _Company:
    """`party_name` is that of the row before, which also names an owner that was left blank."""
    party, details = row.value
    tax_code = comparable_tax_code(details.tax_code)
    if tax_code:
        for company in companies:
            if comparable_tax_code(company.tax_code) == tax_code:
                return company
        if current.tax_code:
            return _added(companies)

    if not details.owner or current.is_called(details.owner):
        return current
    if not current.names and comparable_name(details.owner) == comparable_name(party_name):
        return current
    if tax_code or not current.names:
        earlier = current.names[-1] if current.names else party_name
        raise InputError(row.says(sale_or_rename(party.code, earlier, details.owner)))
    return next((company for company in companies if company.is_called(details.owner)), None) or _added(companies)


def _added(companies: list[_Company]) -> _Company:
    companies.append(_Company(len(companies) + 1))
    return companies[-1]
