"""Each procedure as a table: who may take which step from which state, and where it leads.

This is the procedure of seven steps. `three_steps` has the one in force.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from contracts.models import Application
from contracts.registration import effects
from contracts.registration.effects import Answer
from contracts.registration.roles import Role
from dppa.accounts.models import User
from dppa.language.messages import Message, msg

State = Application.State
Roles = tuple[Role, ...]


@dataclass(frozen=True)
class Transition:
    action: str
    label: Message  # on the button
    done: Message  # in the timeline
    sources: Mapping[State, Roles]
    target: State
    effect: Callable[[Application, User, Answer], None] | None = None
    parallel: bool = False  # every one of the roles must take it
    needs_reason: bool = False
    dates: tuple[str, ...] = ()
    stays: bool = False  # It is one of several things that its state waits for.
    is_for: Callable[[Application, Role], bool] | None = None  # narrows its roles
    remark_label: Message | None = None  # where the remark is a fact that it needs

    @property
    def goes_back(self) -> bool:
        return self.needs_reason or self.target == State.RETURNED

    def roles_at(self, application: Application) -> Roles:
        roles = self.sources.get(State(application.state), ())
        return tuple(role for role in roles if self.is_for is None or self.is_for(application, role))


APPLICANT, GENERATOR, OPERATOR = (Role.APPLICANT,), (Role.GENERATOR,), (Role.OPERATOR,)
CONFIRMERS = (Role.DISTRIBUTOR, Role.EVN, Role.ZONE)
EDITING = (State.DRAFT, State.RETURNED)
WITH_OPERATOR = (State.REVIEW, State.CONFIRMING, State.REPLYING, State.SIGNING, State.DECLARING, State.CHECKING)
DATE_LABELS = {
    "ready": msg("Expected date of readiness"),
    "spot": msg("Expected date of the spot contract"),
    "switch": msg("Expected date of the contract switch"),
    "start": msg("Start date"),
}

FORWARD_STEPS = (
    Transition(
        "submit",
        msg("Submit the application"),
        msg("Submitted"),
        dict.fromkeys(EDITING, APPLICANT),
        State.CONSENT,
        effects.check_dossier,
    ),
    Transition(
        "consent",
        msg("Confirm the share"),
        msg("Confirmed the share"),
        {State.CONSENT: GENERATOR},
        State.REVIEW,
        effects.check_dossier,
    ),
    Transition(
        "forward",
        msg("Approve the share and send it on"),
        msg("Approved the share and sent the dossier on"),
        {State.REVIEW: OPERATOR},
        State.CONFIRMING,
        effects.approve_share,
    ),
    Transition(
        "confirm",
        msg("Confirm readiness"),
        msg("Confirmed readiness"),
        {State.CONFIRMING: CONFIRMERS},
        State.REPLYING,
        parallel=True,
        dates=("ready",),
    ),
    Transition(
        "reply",
        msg("Send the reply"),
        msg("Replied with the expected dates"),
        {State.REPLYING: OPERATOR},
        State.SIGNING,
        effects.expect_start,
        dates=("spot", "switch", "start"),
    ),
    # No one presses this: it follows when the last of the three contracts is confirmed.
    Transition(
        "sign",
        msg("Sign the three contracts"),
        msg("All three contracts are signed"),
        {State.SIGNING: ()},
        State.DECLARING,
    ),
    Transition(
        "declare",
        msg("Declare the conditions met"),
        msg("Declared the conditions met"),
        {State.DECLARING: APPLICANT + GENERATOR},
        State.CHECKING,
        effects.take_declaration,
        parallel=True,
    ),
    Transition(
        "announce",
        msg("Announce the official start"),
        msg("Announced the official start"),
        {State.CHECKING: OPERATOR},
        State.LIVE,
        effects.go_live,
        dates=("start",),
    ),
)
OTHER_STEPS = (
    Transition(
        "return",
        msg("Return for correction"),
        msg("Returned for correction"),
        {
            State.CONSENT: GENERATOR,
            State.REVIEW: OPERATOR,
            State.CONFIRMING: OPERATOR + CONFIRMERS,
            State.REPLYING: OPERATOR,
        },
        State.RETURNED,
        effects.release_share,
        needs_reason=True,
    ),
    Transition(
        "query",
        msg("Return the declarations"),
        msg("Returned the declarations"),
        {State.CHECKING: OPERATOR},
        State.DECLARING,
        needs_reason=True,
    ),
    Transition(
        "reject",
        msg("Reject"),
        msg("Rejected"),
        {State.CONSENT: GENERATOR, **dict.fromkeys(WITH_OPERATOR, OPERATOR)},
        State.REJECTED,
        effects.release_share,
        needs_reason=True,
    ),
    Transition(
        "withdraw",
        msg("Withdraw the application"),
        msg("Application withdrawn"),
        {**dict.fromkeys((*EDITING, State.CONSENT), APPLICANT), **dict.fromkeys(WITH_OPERATOR, APPLICANT + GENERATOR)},
        State.WITHDRAWN,
        effects.release_share,
        needs_reason=True,
    ),
)
# For a dossier that an earlier release took into seven steps, although it came after Decree 243.
SHORTEN = Transition(
    "shorten",
    msg("Free the share and go over to the three steps"),
    msg("Went over to the three steps"),
    dict.fromkeys((State.CONSENT, *WITH_OPERATOR), APPLICANT),
    State.RETURNED,
    effects.release_share,
    is_for=lambda application, role: application.is_under_amendment,
)
TRANSITIONS = {transition.action: transition for transition in (*FORWARD_STEPS, *OTHER_STEPS, SHORTEN)}

# The decree's seven steps, and the states in which each is under way.
SEVEN_STEPS = (
    (msg("Dossier"), (*EDITING, State.CONSENT)),
    (msg("Operator's check"), (State.REVIEW,)),
    (msg("Confirmations"), (State.CONFIRMING,)),
    (msg("Reply"), (State.REPLYING,)),
    (msg("Contracts"), (State.SIGNING,)),
    (msg("Declarations"), (State.DECLARING,)),
    (msg("Official start"), (State.CHECKING,)),
)


ANNULLED = "annul"  # A step in an application's timeline that no one takes from its page.
