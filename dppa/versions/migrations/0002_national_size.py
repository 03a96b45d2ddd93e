from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("versions", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="version",
            name="changes_terms",
            field=models.BooleanField(default=True),
        ),
    ]
