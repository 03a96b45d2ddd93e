"""The procedure since Decree 243 (art. 26): sign the contracts, file the dossier, and the operator announces."""

from collections.abc import Mapping
from dataclasses import replace

from contracts.models import Application
from contracts.registration import effects, transitions
from contracts.registration.roles import Role, representative_of
from contracts.registration.transitions import APPLICANT, EDITING, GENERATOR, OPERATOR, State, Transition
from dppa.language.messages import Message, msg

_SEVEN = transitions.TRANSITIONS
_TRADERS = APPLICANT + GENERATOR
_ZONE = (Role.ZONE,)

ZONE_AGREES = Transition(
    "agree",
    msg("Agree the network fee and the end of your contract"),
    msg("Agreed the network fee and the end of its contract"),
    {State.SIGNING: _ZONE},
    State.SIGNING,
    parallel=True,
    stays=True,
)
FORWARD_STEPS = (
    Transition(
        "submit",
        msg("Send it to the generator"),
        msg("Sent to the generator"),
        dict.fromkeys(EDITING, APPLICANT),
        State.CONSENT,
        effects.check_answers,
    ),
    Transition(
        "consent",
        msg("Confirm the share and the representative"),
        msg("Confirmed the share and the representative"),
        {State.CONSENT: GENERATOR},
        State.SIGNING,
        effects.open_contracts,
    ),
    ZONE_AGREES,
    replace(_SEVEN["sign"], target=State.FILING),
    Transition(
        "file",
        msg("File the dossier"),
        msg("Filed the dossier"),
        {State.FILING: _TRADERS},
        State.FILED,
        effects.take_filing,
        is_for=lambda application, role: role is representative_of(application),
    ),
    replace(
        _SEVEN["announce"],
        sources={State.FILED: OPERATOR},
        effect=effects.announce_filed,
        remark_label=msg("Number of the report to the Ministry"),
    ),
)
OTHER_STEPS = (
    Transition(
        "reopen",
        msg("Have the answers changed"),
        msg("Returned to the applicant"),
        {State.CONSENT: _TRADERS, State.SIGNING: (*_TRADERS, Role.DISTRIBUTOR, *_ZONE), State.FILING: _TRADERS},
        State.RETURNED,
        needs_reason=True,
    ),
    replace(_SEVEN["return"], sources={State.FILED: OPERATOR}, target=State.FILING),
    replace(_SEVEN["reject"], sources={State.CONSENT: GENERATOR, State.FILED: OPERATOR}),
    replace(
        _SEVEN["withdraw"],
        sources={
            **dict.fromkeys((*EDITING, State.CONSENT), APPLICANT),
            **dict.fromkeys((State.SIGNING, State.FILING, State.FILED), _TRADERS),
        },
    ),
)
TRANSITIONS = {transition.action: transition for transition in (*FORWARD_STEPS, *OTHER_STEPS)}
ALL_TRANSITIONS = _SEVEN | TRANSITIONS

# The decree's three steps, and the states in which each is under way.
THREE_STEPS = (
    (msg("Agree and sign"), (*EDITING, State.CONSENT, State.SIGNING)),
    (msg("File the dossier"), (State.FILING,)),
    (msg("Official start"), (State.FILED,)),
)


def transitions_of(application: Application) -> Mapping[str, Transition]:
    return TRANSITIONS if application.has_three_steps else _SEVEN


def transition_for(application: Application, action: str) -> Transition:
    """An action of the other procedure is still found, so that it can be refused with a reason."""
    return transitions_of(application).get(action) or ALL_TRANSITIONS[action]


def forward_steps_of(application: Application) -> tuple[Transition, ...]:
    return FORWARD_STEPS if application.has_three_steps else transitions.FORWARD_STEPS


def steps_of(application: Application) -> tuple[tuple[Message, tuple[State, ...]], ...]:
    return THREE_STEPS if application.has_three_steps else transitions.SEVEN_STEPS
