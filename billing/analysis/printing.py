"""A check and a simulation as JSON, whose keys are a public interface, and as text."""

from billing.analysis.checking import Check, Comparison
from billing.analysis.costs import Cost
from billing.analysis.planning import NOTICE, Simulation
from billing.settlement_json import Json, assumed_json, decimal_text, energy_text
from billing.statements import assumption
from billing.terminal import Parts, figure_table
from dppa.language.messages import Message, msg
from dppa.settlement.exact import kwh

_OF_CONTRACT = ("quantity_kwh", "contract_value", "spot_value", "difference")
_AMOUNTS = (
    "bill",
    "bill_with_vat",
    "forwards",
    "cost",
    "retail",
    "saving",
    "contract_value",
    "spot_value",
    "difference",
)


def check_json(check: Check, language: str) -> Json:
    def figure(row: Comparison, value: int | None) -> int | str | None:
        return energy_text(value) if row.is_energy and value is not None else value

    return {
        "month": str(check.inputs.month),
        "kind": check.kind.value,
        "party": check.party,
        "verdict": check.verdict.value,
        "assumed_rates": assumed_json(check.figures.doubt.assumed),
        "items": [
            {"item": row.name} | {key: figure(row, getattr(row, key)) for key in ("billed", "recomputed", "gap")}
            for row in check.rows
        ],
        "causes": [
            {"mistakes": [m.key for m in one.mistakes], "text": one.text(language)} for one in check.explanations
        ],
    }


def check_parts(check: Check, language: str) -> Parts:
    yield msg("{title}: {name}, {days}", title=check.title, name=check.party, days=check.figures.days.describe())
    rows = [
        [row.label, *(kwh(v) if row.is_energy and v is not None else v for v in (row.billed, row.recomputed, row.gap))]
        for row in check.rows
    ]
    yield figure_table([msg("Item"), msg("Billed"), msg("Recomputed"), msg("Gap")], rows, language)
    if check.figures.doubt.assumed:
        yield assumption(check.figures.doubt.assumed)
    yield check.summary
    yield from (f"- {one.text(language)}" for one in check.explanations)


def simulation_json(simulation: Simulation, language: str, *, contract_only: bool = False) -> Json:
    def shown(cost: Cost) -> Json:
        return {name: value for name, value in _cost(cost).items() if name in _OF_CONTRACT or not contract_only}

    break_even = simulation.total.average_spot_price if contract_only else simulation.break_even_price
    return {
        "notice": NOTICE.render(language),
        "assumed_rates": assumed_json(simulation.assumed),
        "months": [{"month": str(month.month), **shown(month.simulated)} for month in simulation.months],
        "total": shown(simulation.total),
        "actual": shown(simulation.actual) if simulation.actual else None,
        "break_even_price": decimal_text(break_even),
        "cheapest_share_percent": decimal_text(simulation.cheapest_share),
        "cheapest_saving": simulation.cheapest_saving,
        "left_out": [
            {"month": str(month), "reason": " ".join(reason.render(language) for reason in reasons)}
            for month, reasons in simulation.left_out
        ],
    }


def simulation_parts(simulation: Simulation, language: str) -> Parts:
    yield NOTICE
    if simulation.assumed:
        yield assumption(simulation.assumed)
    total = simulation.total
    costs: list[tuple[Message | str, Cost]] = [(str(month.month), month.simulated) for month in simulation.months]
    costs += [(msg("Total"), total), *([(msg("On the actual terms"), simulation.actual)] if simulation.actual else [])]
    headings = [msg("Before VAT"), msg("Bill"), msg("Forward contracts"), msg("Cost"), msg("At retail"), msg("Saving")]
    yield figure_table(
        headings, [[name, c.bill, c.forwards, c.cost, c.retail, c.saving] for name, c in costs], language
    )
    if simulation.break_even_price is not None:
        yield msg("Break-even contract price: {price} VND/kWh", price=simulation.break_even_price)
    yield msg("Cheapest share: {share}%", share=simulation.cheapest_share)
    for month, reasons in simulation.left_out:
        yield msg("{month} is left out: {reasons}", month=month, reasons=" ".join(r.render(language) for r in reasons))


def _cost(cost: Cost) -> Json:
    energies = {f"{name}_kwh": energy_text(getattr(cost, f"{name}_wh")) for name in ("consumed", "matched", "quantity")}
    return {**energies, **{name: getattr(cost, name) for name in _AMOUNTS}, "per_kwh": decimal_text(cost.per_kwh)}
