"""Figures billed elsewhere, against the recomputed ones."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import reduce
from itertools import combinations
from typing import assert_never

from billing.analysis.mistakes import Mistake, Trial, known_mistakes
from billing.inputs import inputs_behind
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.engine import settle
from dppa.settlement.exact import WH_PER_KWH
from dppa.settlement.inputs import MonthInputs, Terms
from dppa.settlement.narrowing import narrowed
from dppa.settlement.results import (
    COMPONENT_LABELS,
    KIND_LABELS,
    Bill,
    Component,
    Figures,
    ForwardStatement,
    Hold,
    Kind,
    SpotStatement,
    WireStatement,
    ZoneStatement,
)
from dppa.settlement.rules import Rounding, Rules

# By their names in the JSON of `settle`. Energy is held in Wh.
Items = Mapping[str, int]
_VAT_AND_TOTAL = {"vat": msg("VAT"), "total": msg("Total")}
ITEMS: dict[Kind, dict[str, Message]] = {
    Kind.BILL: {
        "consumed_kwh": msg("Consumed"),
        "matched_kwh": msg("Matched energy"),
        **{component.value: label for component, label in COMPONENT_LABELS.items()},
        "subtotal": msg("Subtotal before VAT"),
        **_VAT_AND_TOTAL,
    },
    Kind.FORWARD: {
        "quantity_kwh": msg("Committed quantity"),
        "difference": msg("Forward difference"),
        **_VAT_AND_TOTAL,
    },
    Kind.SPOT: {"generated_kwh": msg("Energy sold"), "spot_revenue": msg("Spot revenue, before VAT")},
}
# Another program may round each line, and print whole kWh.
ROUNDING_DONG, ROUNDING_WH = 5, WH_PER_KWH
LIKELY_PERCENT = 90  # of the gap that a mistake must explain


class Verdict(StrEnum):
    AGREES = "agrees"
    ROUNDING = "rounding"
    EXPLAINED = "explained"
    LIKELY = "likely"
    UNEXPLAINED = "unexplained"


VERDICTS = {
    Verdict.AGREES: msg("Every figure agrees."),
    Verdict.ROUNDING: msg("The figures agree, apart from rounding."),
    Verdict.EXPLAINED: msg("The figures differ. With this mistake, we get the billed figures:"),
    Verdict.LIKELY: msg("The figures differ. This mistake explains most of the gap, but not all:"),
    Verdict.UNEXPLAINED: msg(
        "The figures differ, and no known mistake explains it. Ask for the half-hourly data behind them, "
        "and compare it with ours."
    ),
}


def is_energy(name: str) -> bool:
    return name.endswith("_kwh")


@dataclass(frozen=True)
class Comparison:
    name: str
    label: Message
    billed: int | None
    recomputed: int
    with_mistake: int | None

    @property
    def is_energy(self) -> bool:
        return is_energy(self.name)

    @property
    def gap(self) -> int | None:
        return None if self.billed is None else self.billed - self.recomputed

    @property
    def differs(self) -> bool:
        return bool(self.gap and _beyond_rounding(self.name, self.gap))


@dataclass(frozen=True)
class Explanation:
    """One mistake, or two made together."""

    mistakes: tuple[Mistake, ...]
    items: Items
    left: int

    def text(self, language: str) -> str:
        return " ".join(mistake.text.render(language) for mistake in self.mistakes)


@dataclass(frozen=True)
class Check:
    kind: Kind
    party: str
    inputs: MonthInputs
    figures: Figures
    rows: Sequence[Comparison]
    verdict: Verdict
    explanations: Sequence[Explanation]  # each fits on its own

    @property
    def title(self) -> Message:
        return KIND_LABELS[self.kind]

    @property
    def summary(self) -> Message:
        return VERDICTS[self.verdict]


class Held(InputError):
    """The figures cannot be recomputed, for missing input."""


def check(inputs: MonthInputs, kind: Kind, party: str, billed: Items, *, rules: Rules, rounding: Rounding) -> Check:
    _refuse_unfit(kind, party, billed)
    inputs = inputs.under(rules)
    terms = replace(_terms_behind(inputs.terms, kind, party), zone_customers=())
    trial = _of_likeliest_document(Trial(replace(inputs, terms=terms), rules, rounding), kind, party, billed)
    figures = trial.outcome(kind, party)
    if figures is None:
        raise InputError(
            msg("{party} has nothing to settle in {month}. Check the month.", party=party, month=inputs.month)
        )
    if isinstance(figures, Hold):
        raise Held(*(reason.describe() for reason in figures.reasons))
    right = items_of(figures)
    explanations = _explanations(trial, kind, party, billed, right) if _distance(billed, right) else []
    mistaken = explanations[0].items if explanations else {}
    rows = [
        Comparison(name, label, billed.get(name), right[name], mistaken.get(name))
        for name, label in ITEMS[kind].items()
        if name in billed or right[name]
    ]
    return Check(kind, party, trial.inputs, figures, rows, _verdict(billed, right, explanations), explanations)


def _of_likeliest_document(trial: Trial, kind: Kind, party: str, billed: Items) -> Trial:
    """A party that changed hands has several in the month. The billed figures are taken to be the nearest one's."""
    entries = settle(trial.inputs, rules=trial.rules, rounding=trial.rounding).entries
    outcomes = [entry.outcome for entry in entries if (entry.kind, entry.party) == (kind, party)]
    settled = [outcome for outcome in outcomes if not isinstance(outcome, Hold)]
    if len(outcomes) < 2 or not settled:
        return trial
    nearest = min(settled, key=lambda figures: _distance(billed, items_of(figures)))
    return trial.using(inputs_behind(trial.inputs, kind, party, nearest))


def items_of(figures: Figures) -> Items:
    match figures:
        case Bill():
            return {
                "consumed_kwh": figures.consumed_wh,
                "matched_kwh": figures.matched_wh,
                **{component.value: figures.amount_of(component) for component in Component},
                "subtotal": figures.subtotal,
                "vat": figures.vat,
                "total": figures.total,
            }
        case ForwardStatement():
            return {
                "quantity_kwh": figures.quantity_wh,
                "difference": figures.difference,
                "vat": figures.vat,
                "total": figures.total,
            }
        case SpotStatement():
            return {"generated_kwh": figures.generated_wh, "spot_revenue": figures.revenue}
        case ZoneStatement():
            return {"energy_kwh": figures.energy_wh}
        case WireStatement():
            return {"energy_kwh": figures.energy_wh, "unpaid_kwh": figures.unpaid_wh}
        case _:
            assert_never(figures)


def _refuse_unfit(kind: Kind, party: str, billed: Items) -> None:
    foreign = [name for name in billed if name not in ITEMS[kind]]
    if foreign:
        problem = msg(
            "{party} has no figure {names}. Give any of: {known}.", party=party, names=foreign, known=list(ITEMS[kind])
        )
        raise InputError(problem)
    if all(map(is_energy, billed)):
        raise InputError(msg("Give at least one amount in dong."))


def _terms_behind(terms: Terms, kind: Kind, party: str) -> Terms:
    match kind:
        case Kind.BILL:
            return narrowed(terms, sites=[party], plants=[])
        case Kind.FORWARD:
            sites = [contract.site for contract in terms.contracts if contract.code == party]
            return narrowed(terms, sites=sites, plants=[])
        case Kind.SPOT:
            return narrowed(terms, sites=[], plants=[party])
        case Kind.ZONE | Kind.WIRE | Kind.SURPLUS:
            raise ValueError(f"A {kind} statement cannot be checked.")
        case _:
            assert_never(kind)


def _verdict(billed: Items, right: Items, explanations: Sequence[Explanation]) -> Verdict:
    if all(right[name] == value for name, value in billed.items()):
        return Verdict.AGREES
    if not _distance(billed, right):
        return Verdict.ROUNDING
    if not explanations:
        return Verdict.UNEXPLAINED
    return Verdict.LIKELY if explanations[0].left else Verdict.EXPLAINED


def _explanations(trial: Trial, kind: Kind, party: str, billed: Items, right: Items) -> list[Explanation]:
    def tried(choices: Iterable[tuple[Mistake, ...]]) -> list[Explanation]:
        """Those that change anything, best first, and of equal wordings the best alone."""
        found = []
        for mistakes in choices:
            outcome = reduce(lambda made, mistake: mistake.make(made), mistakes, trial).outcome(kind, party)
            if outcome is None or isinstance(outcome, Hold):
                continue
            items = items_of(outcome)
            if items != right:
                found.append(Explanation(mistakes, items, _distance(billed, items)))
        best: dict[object, Explanation] = {}
        for one in sorted(found, key=lambda one: one.left):
            if all(one.items != other.items or one.mistakes[0].key != other.mistakes[0].key for other in best.values()):
                best.setdefault(tuple(str(mistake.text) for mistake in one.mistakes), one)
        return list(best.values())

    singles = tried((mistake,) for mistake in known_mistakes(trial, kind))
    exact = [one for one in singles if not one.left]
    if exact:
        return exact
    # Among hundreds of pairs, one would come close by chance, so a pair counts only where it fits exactly.
    real = sorted((one.mistakes[0] for one in singles), key=lambda mistake: mistake.key == "capped_quantity")
    pairs = tried(pair for pair in combinations(real, 2) if pair[0].key != pair[1].key)
    gap = _distance(billed, right)
    likely = [one for one in singles[:1] if one.left * 100 <= gap * (100 - LIKELY_PERCENT)]
    return [one for one in pairs if not one.left] or likely


def _distance(billed: Items, items: Items) -> int:
    """A Wh weighs as much as a dong, which is near enough its worth."""
    return sum(_beyond_rounding(name, value - items[name]) for name, value in billed.items())


def _beyond_rounding(name: str, gap: int) -> int:
    return max(abs(gap) - (ROUNDING_WH if is_energy(name) else ROUNDING_DONG), 0)
