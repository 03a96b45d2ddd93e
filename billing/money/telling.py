"""Sending a paper to the other party's users, and to the billing contacts that get this issuer's documents."""

from collections import defaultdict
from collections.abc import Sequence

from django.urls import reverse

from billing.models import Account
from contracts.models import Contact
from dppa.accounts.mail import Letter, addresses_of, post
from dppa.language.messages import Message
from dppa.versions.bulk import batches


def tell_parties(letters: Sequence[tuple[Account, Message, int]]) -> None:
    """Each with the key of the entry whose paper it encloses."""
    for batch in batches(letters):
        parties = {account.party_id for account, _, _ in batch}
        users = addresses_of(parties)
        contacts = defaultdict(list)
        for contact in Contact.objects.filter(organisation__in=parties, is_active=True):
            contacts[contact.organisation_id].append(contact)

        addressed = []
        for account, subject, entry in batch:
            issuers = (None, account.issuer_id, account.issuer.parent_id)
            getting = {one.email.lower(): "" for one in contacts[account.party_id] if one.issuer_id in issuers}
            letter = Letter(
                account.party_id,
                subject,
                path=reverse("account", args=[account.pk]),
                topic=f"entry {entry}",
                enclosure=f"billing.closing.vouchers.enclosure:{entry}",
            )
            addressed += [(email, language, letter) for email, language in (getting | users[account.party_id]).items()]
        post(addressed)
