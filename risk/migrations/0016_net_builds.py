import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("risk", "0015_project_uids"),
    ]

    operations = [
        migrations.CreateModel(
            name="NetBuild",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("started", "Started"),
                            ("proposed", "Proposed"),
                            ("built", "Built"),
                            ("undone", "Undone"),
                        ],
                        default="started",
                        max_length=16,
                    ),
                ),
                ("plan", models.BinaryField(null=True)),
                ("matches", models.BinaryField(null=True)),
                ("journal", models.BinaryField(null=True)),
                ("choices", models.JSONField(default=dict)),
                ("proposed", models.JSONField(null=True)),
                ("built", models.JSONField(null=True)),
                ("undone", models.JSONField(null=True)),
                ("versions", models.JSONField(default=list)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("built_at", models.DateTimeField(null=True)),
                ("undone_at", models.DateTimeField(null=True)),
                (
                    "job",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="risk.job"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="net_builds", to="risk.project"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
    ]
