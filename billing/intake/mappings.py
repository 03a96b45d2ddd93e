"""Mappings that an organisation keeps under a name, for its next file of the same layout."""

from dataclasses import replace

import msgspec

from billing.models import FileMapping
from dppa.accounts.audit import audit
from dppa.accounts.models import Organisation, User
from dppa.language.messages import InputError, msg
from dppa.sheets.options import Options, chosen
from dppa.versions.ledger import sole_writer


def save_mapping(name: str, options: Options, by: User) -> FileMapping:
    """It replaces one of that name. The meter is left out, since the next file may be another's."""
    kept = chosen(replace(options, meter=None))
    with sole_writer():
        mapping, _ = FileMapping.objects.update_or_create(
            organisation=by.member_of, name=name, defaults={"options": kept}
        )
        audit(by, "save mapping", f"mapping {mapping.pk}", after={"name": name, **kept})
    return mapping


def delete_mapping(mapping: FileMapping, by: User) -> None:
    with sole_writer():
        audit(by, "delete mapping", f"mapping {mapping.pk}", before={"name": mapping.name, **mapping.options})
        mapping.delete()


def options_of(mapping: FileMapping) -> Options:
    return msgspec.convert(mapping.options, Options)


def mapping_named(name: str, organisation: Organisation | None) -> Options:
    """With no organisation, any one's, as for an administrator."""
    own = FileMapping.objects.visible_to(organisation) if organisation else FileMapping.objects.all()
    found = list(own.filter(name=name))
    if not found:
        raise InputError(msg("There is no mapping named {name}. See the list on the Upload page.", name=name))
    if len(found) > 1:
        raise InputError(
            msg("Several organisations have a mapping named {name}. Download one, and give its path.", name=name)
        )
    return options_of(found[0])
