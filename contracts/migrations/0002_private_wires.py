import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_access"),
        ("contracts", "0001_initial"),
        ("metering", "0002_national_size"),
    ]

    operations = [
        migrations.CreateModel(
            name="WireLimit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("year", models.PositiveSmallIntegerField()),
                (
                    "name",
                    models.CharField(
                        choices=[
                            ("ground_solar", "Ground solar"),
                            ("floating_solar", "Floating solar"),
                            ("onshore_wind", "Onshore wind"),
                            ("other", "Another renewable source"),
                            ("surplus_price", "Rooftop surplus price"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "region",
                    models.CharField(
                        blank=True,
                        choices=[("north", "North"), ("centre", "Centre"), ("south", "South")],
                        max_length=10,
                    ),
                ),
                ("value", models.DecimalField(decimal_places=8, max_digits=14)),
                ("document", models.CharField(max_length=200)),
            ],
        ),
        migrations.CreateModel(
            name="WireContract",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start", models.DateField(null=True)),
                ("end", models.DateField(null=True)),
                (
                    "sale",
                    models.CharField(
                        choices=[
                            ("supply", "Supply to a customer"),
                            ("surplus_evn", "Surplus to EVN"),
                            ("surplus_zone", "Surplus to a zone retailer"),
                        ],
                        max_length=20,
                    ),
                ),
                ("number", models.CharField(max_length=100)),
                ("signed_on", models.DateField()),
                ("name", models.CharField(max_length=200)),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("rooftop", "Rooftop solar"),
                            ("ground_solar", "Ground solar"),
                            ("floating_solar", "Floating solar"),
                            ("onshore_wind", "Onshore wind"),
                            ("other", "Another renewable source"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "region",
                    models.CharField(
                        choices=[("north", "North"), ("centre", "Centre"), ("south", "South")], max_length=10
                    ),
                ),
                ("province", models.CharField(max_length=100)),
                ("certificate", models.CharField(blank=True, max_length=100)),
                ("meter_code", models.CharField(max_length=64)),
                ("output_meter_code", models.CharField(blank=True, max_length=64)),
                ("price", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("offpeak_price", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("peak_price", models.DecimalField(decimal_places=8, max_digits=14, null=True)),
                ("new_hours_from", models.DateField(null=True)),
                ("agreed_kwh", models.BigIntegerField(null=True)),
                ("consumption_kwh", models.BigIntegerField(null=True)),
                ("payment_days", models.PositiveSmallIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("proposed", "Waiting for the other party"),
                            ("consented", "Waiting for the operator"),
                            ("agreed", "Agreed"),
                            ("declined", "Declined"),
                        ],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.organisation"
                    ),
                ),
                (
                    "distributor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.organisation"
                    ),
                ),
                ("meters", models.ManyToManyField(related_name="wires", to="metering.meter")),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.organisation"
                    ),
                ),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("end__lte", models.F("start")), _negated=True),
                        name="wirecontract_ends_after_start",
                    )
                ],
            },
        ),
    ]
