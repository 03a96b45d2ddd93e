"""Apart from the changes of schema, since PostgreSQL alters no table that has checks pending."""

from typing import Any

from django.db import migrations


def one_part_for_each_run(apps: Any, schema_editor: Any) -> None:
    for run in apps.get_model("billing", "Run").objects.iterator(1):
        settles_plants = run.organisation is None or run.organisation.kind == "operator"
        part = run.parts.create(terms=run.terms, settles_plants=settles_plants, warnings=run.warnings)
        run.drafts.update(part=part)


class Migration(migrations.Migration):
    dependencies = [("billing", "0007_parts")]
    operations = [migrations.RunPython(one_part_for_each_run)]
