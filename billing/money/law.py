"""What the law says of paying for electricity: the Electricity Law of 2024, art. 48, and the Civil Code, art. 468."""

from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from billing.kinds import facts_of
from dppa.accounts.models import Organisation
from dppa.language.messages import Message, msg

TIME_TO_ANSWER = timedelta(days=7)  # a request for a review; our reading is that they are calendar days
MOST_PERCENT = Decimal(20)
UNAGREED_PERCENT = MOST_PERCENT / 2


def is_under_article_48(kind: str, recipient: Organisation) -> bool:
    """Our reading: it covers what a customer is billed for supply. Other debts follow their contracts alone."""
    return facts_of(kind).is_supply and recipient.kind == Organisation.Kind.CUSTOMER


@dataclass(frozen=True)
class InterestRate:
    agreed: Decimal | None
    is_under_law: bool

    @property
    def percent(self) -> Decimal | None:
        """A year's. None where no interest runs."""
        if not self.is_under_law:
            return self.agreed
        return UNAGREED_PERCENT if self.agreed is None else min(self.agreed, MOST_PERCENT)

    @property
    def basis(self) -> Message:
        if self.agreed is None:
            return msg("The law's rate, as none is agreed") if self.is_under_law else msg("No rate is recorded")
        if self.agreed <= MOST_PERCENT:
            return msg("As agreed")
        if self.is_under_law:
            return msg("The law's limit, in place of the {percent}% agreed", percent=self.agreed.normalize())
        return msg("As agreed. It is over 20%, which the Civil Code may not allow")
