"""Figures billed elsewhere, against the recomputed ones."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import reduce
from itertools import combinations

from billing.analysis.mistakes import Mistake, Trial, known_mistakes
from dppa.language.messages import InputError, Message, msg
from dppa.settlement.exact import WH_PER_KWH
from dppa.settlement.inputs import MonthInputs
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
    if foreign := [name for name in billed if name not in ITEMS[kind]]:
        problem = msg(
            "{party} has no figure {names}. Give any of: {known}.", party=party, names=foreign, known=list(ITEMS[kind])
        )
        raise InputError(problem)
    if all(map(is_energy, billed)):
        raise InputError(msg("Give at least one amount in dong."))
    sites = (
        [party]
        if kind is Kind.BILL
        else [c.site for c in inputs.terms.contracts if (Kind.FORWARD, c.code) == (kind, party)]
    )
    terms = narrowed(inputs.terms, sites=sites, plants=[party] if kind is Kind.SPOT else [])
    trial = Trial(replace(inputs, terms=replace(terms, zone_customers=())), rules, rounding)
    figures = trial.outcome(kind, party)
    if figures is None:
        raise InputError(
            msg("{party} has nothing to settle in {month}. Check the month.", party=party, month=inputs.month)
        )
    if isinstance(figures, Hold):
        raise Held(*(reason.describe() for reason in figures.reasons))
    right = items_of(figures)
    gap = _distance(billed, right)
    explanations = _explanations(trial, kind, party, billed, right) if gap else []
    if not gap:
        verdict = Verdict.AGREES if all(right[name] == value for name, value in billed.items()) else Verdict.ROUNDING
    elif explanations:
        verdict = Verdict.LIKELY if explanations[0].left else Verdict.EXPLAINED
    else:
        verdict = Verdict.UNEXPLAINED
    mistaken = explanations[0].items if explanations else {}
    rows = [
        Comparison(name, label, billed.get(name), right[name], mistaken.get(name))
        for name, label in ITEMS[kind].items()
        if name in billed or right[name]
    ]
    return Check(kind, party, trial.inputs, figures, rows, verdict, explanations)


def items_of(figures: Figures) -> Items:
    if isinstance(figures, Bill):
        amounts = [*map(figures.amount_of, Component), figures.subtotal, figures.vat, figures.total]
        return dict(zip(ITEMS[Kind.BILL], [figures.consumed_wh, figures.matched_wh, *amounts], strict=True))
    if isinstance(figures, ForwardStatement):
        values = [figures.quantity_wh, figures.difference, figures.vat, figures.total]
        return dict(zip(ITEMS[Kind.FORWARD], values, strict=True))
    assert isinstance(figures, SpotStatement)
    return dict(zip(ITEMS[Kind.SPOT], [figures.generated_wh, figures.revenue], strict=True))


def _explanations(trial: Trial, kind: Kind, party: str, billed: Items, right: Items) -> list[Explanation]:
    def tried(choices: Iterable[tuple[Mistake, ...]]) -> list[Explanation]:
        """Those that change anything, best first, and of equal wordings the best alone."""
        found = []
        for mistakes in choices:
            outcome = reduce(lambda made, mistake: mistake.make(made), mistakes, trial).outcome(kind, party)
            if outcome and not isinstance(outcome, Hold) and (items := items_of(outcome)) != right:
                found.append(Explanation(mistakes, items, _distance(billed, items)))
        best: dict[object, Explanation] = {}
        for one in sorted(found, key=lambda one: one.left):
            if all(one.items != other.items or one.mistakes[0].key != other.mistakes[0].key for other in best.values()):
                best.setdefault(tuple(str(mistake.text) for mistake in one.mistakes), one)
        return list(best.values())

    singles = tried((mistake,) for mistake in known_mistakes(trial, kind))
    if exact := [one for one in singles if not one.left]:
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
