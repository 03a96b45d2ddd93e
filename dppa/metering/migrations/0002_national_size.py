from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("metering", "0001_initial"),
        ("versions", "0002_national_size"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="readingblock",
            name="metering_re_month_4feedb_idx",
        ),
        migrations.AddIndex(
            model_name="readingblock",
            index=models.Index(fields=["month", "version"], name="metering_re_month_98245f_idx"),
        ),
    ]
