import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_access"),
        ("billing", "0009_parts_required"),
        ("contracts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ReminderCheck",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField()),
            ],
        ),
        migrations.AddField(
            model_name="job",
            name="restarts",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="job",
            name="site",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.site"
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="site",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.site"
            ),
        ),
        migrations.AlterField(
            model_name="job",
            name="tries",
            field=models.PositiveSmallIntegerField(default=0),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(fields=["issuer", "-month", "kind", "party", "revision"], name="documents_as_listed"),
        ),
        migrations.AddIndex(
            model_name="draft",
            index=models.Index(
                condition=models.Q(("is_current", True)),
                fields=["issuer", "-month", "kind", "party", "total"],
                name="drafts_as_listed",
            ),
        ),
        migrations.AddIndex(
            model_name="draft",
            index=models.Index(fields=["run", "issuer"], name="drafts_of_run"),
        ),
        migrations.AddField(
            model_name="remindercheck",
            name="document",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="reminder_check", to="billing.document"
            ),
        ),
    ]
