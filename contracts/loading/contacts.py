"""A case's billing contacts. They replace those of earlier cases, and leave the portal's choices alone."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Q

from contracts.loading.listed import Listed
from contracts.loading.reach import Changed, Reach
from contracts.models import Contact, Plant, Site, Topic
from dppa.accounts.models import Organisation
from dppa.settlement.periods import ALWAYS, BEGINNING, FOREVER
from dppa.versions.bulk import AT_ONCE, batches


def store_contacts(parties: Sequence[Listed], reach: Reach, issuer: Organisation | None) -> int:
    """Returns for how many parties they changed. `issuer` is the organisation that brings the case, if any."""
    addressed = [listed for listed in parties if any(row.value[1].emails for row in listed.rows)]
    if not addressed:
        return 0
    stored = defaultdict(list)
    for contact in Contact.objects.exclude(plant=None, site=None).filter(Q(issuer=None) | Q(issuer=issuer)):
        stored[contact.organisation_id, contact.plant_id, contact.site_id].append(contact)
    keys = {Topic.PLANT: _keys(Plant), Topic.SITE: _keys(Site)}

    added: list[Contact] = []
    lapsed: list[int] = []
    changed = 0
    for listed in addressed:
        if listed.code not in keys[listed.topic]:
            continue
        pk, todays_owner = keys[listed.topic][listed.code]
        plant, site = (pk, None) if listed.topic is Topic.PLANT else (None, pk)
        is_latest_case = reach.limit(listed.subject, BEGINNING) == FOREVER
        count_before = len(added) + len(lapsed)
        for owner, emails in _emails_by_owner(listed, todays_owner).items():
            own = stored[owner, plant, site]
            if own and not is_latest_case:
                continue
            known = {contact.email.lower() for contact in own if contact.is_active or contact.removed_by_id}
            new = [email for key, email in emails.items() if key not in known]
            about = {"organisation_id": owner, "plant_id": plant, "site_id": site, "issuer": issuer}
            added += [Contact(email=email, **about) for email in new]
            loaded = [contact for contact in own if contact.is_active and not contact.added_by_id]
            lapsed += [contact.pk for contact in loaded if contact.email.lower() not in emails]
        if len(added) + len(lapsed) > count_before:
            changed += 1
            if listed.subject.layers:
                reach.changes.append(Changed(listed.subject, ALWAYS, ("email",), is_new=False))
    Contact.objects.bulk_create(added, AT_ONCE)
    for batch in batches(lapsed):
        Contact.objects.filter(pk__in=batch).update(is_active=False)
    return changed


def _keys(model: type[Plant | Site]) -> dict[str, tuple[int, int]]:
    return {code: (pk, owner) for code, pk, owner in model.objects.values_list("code", "pk", "owner")}


def _emails_by_owner(listed: Listed, todays_owner: int) -> dict[int, dict[str, str]]:
    """Of each owner's last row that has any, by the address in lower case."""
    by_owner = {}
    for row in listed.rows:
        _, details = row.value
        owner = listed.owner_in(row)
        is_out_of_reach = listed.owners and not owner
        if details.emails and not is_out_of_reach:
            by_owner[owner.pk if owner else todays_owner] = {email.lower(): email for email in details.emails}
    return by_owner
