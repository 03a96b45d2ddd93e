from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0005_studies"),
    ]

    operations = [
        migrations.AddField(
            model_name="job",
            name="fingerprint",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AddField(
            model_name="job",
            name="kind",
            field=models.CharField(
                choices=[("run", "Running"), ("issue", "Issuing"), ("import", "Importing")],
                default="run",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="job",
            name="request_id",
            field=models.CharField(blank=True, max_length=64),
        ),
        migrations.AddField(
            model_name="job",
            name="result",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="job",
            name="upload_id",
            field=models.PositiveBigIntegerField(null=True),
        ),
        migrations.AlterField(
            model_name="job",
            name="month",
            field=models.DateField(null=True),
        ),
    ]
