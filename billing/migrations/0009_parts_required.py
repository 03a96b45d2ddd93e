from django.db import migrations, models
from django.db.models.deletion import PROTECT


class Migration(migrations.Migration):
    dependencies = [("billing", "0008_fill_parts")]
    operations = [
        migrations.AlterField("draft", "part", models.ForeignKey("billing.part", PROTECT, related_name="+")),
        migrations.RemoveField("run", "terms"),
    ]
