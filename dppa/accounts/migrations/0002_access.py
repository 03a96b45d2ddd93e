from typing import Any

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


def members_become_preparers(apps: Any, schema_editor: Any) -> None:
    for name in ("User", "Invitation"):
        apps.get_model("accounts", name).objects.filter(role="member").update(role="preparer")


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="organisation",
            name="requires_two_factor",
            field=models.BooleanField(default=False, verbose_name="Every user must use two-factor sign-in"),
        ),
        migrations.AddField(
            model_name="user",
            name="has_two_factor",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="user",
            name="scopes",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AlterField(
            model_name="invitation",
            name="role",
            field=models.CharField(
                choices=[
                    ("viewer", "Viewer"),
                    ("preparer", "Preparer"),
                    ("approver", "Approver"),
                    ("administrator", "Administrator"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="user",
            name="role",
            field=models.CharField(
                choices=[
                    ("viewer", "Viewer"),
                    ("preparer", "Preparer"),
                    ("approver", "Approver"),
                    ("administrator", "Administrator"),
                ],
                default="administrator",
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("expires_at", models.DateTimeField()),
                ("revoked_at", models.DateTimeField(null=True)),
                ("last_used_on", models.DateField(null=True)),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="token", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.RunPython(members_become_preparers, migrations.RunPython.noop),
    ]
