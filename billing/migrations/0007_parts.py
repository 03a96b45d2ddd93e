from django.db import migrations, models
from django.db.models.deletion import CASCADE, PROTECT


class Migration(migrations.Migration):
    dependencies = [("billing", "0006_access")]

    operations = [
        migrations.CreateModel(
            name="Part",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("terms", models.JSONField()),
                ("settles_plants", models.BooleanField()),
                ("warnings", models.JSONField(null=True)),
                ("run", models.ForeignKey(on_delete=CASCADE, related_name="parts", to="billing.run")),
            ],
        ),
        migrations.AddField("draft", "part", models.ForeignKey("billing.part", PROTECT, null=True, related_name="+")),
    ]
