import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0011_yearly_rates"),
        ("contracts", "0002_private_wires"),
    ]

    operations = [
        migrations.AddField(
            model_name="draft",
            name="wire",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="contracts.wirecontract"
            ),
        ),
    ]
