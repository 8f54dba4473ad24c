import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("risk", "0003_project_factors"),
    ]

    operations = [
        migrations.CreateModel(
            name="Receipt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("request_digest", models.CharField(max_length=64)),
                ("attempt", models.CharField(max_length=32)),
                ("answer", models.BinaryField(null=True)),
                ("created_at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                (
                    "project",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="risk.project"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="action",
            name="spent_at",
            field=models.DateTimeField(blank=True, null=True, verbose_name="result adopted"),
        ),
        migrations.AddField(
            model_name="project",
            name="reserved_numbers",
            field=models.PositiveIntegerField(default=0, editable=False),
        ),
        migrations.AddField(
            model_name="reading",
            name="metric",
            field=models.CharField(blank=True, max_length=200, verbose_name="metric"),
        ),
        migrations.AddField(
            model_name="reading",
            name="unit",
            field=models.CharField(blank=True, max_length=40, verbose_name="unit"),
        ),
        migrations.AddField(
            model_name="softwarerisk",
            name="checklist_key",
            field=models.CharField(blank=True, max_length=80, verbose_name="checklist entry"),
        ),
        migrations.AddField(
            model_name="member",
            name="merged_into",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="aliases",
                to="risk.member",
            ),
        ),
        migrations.AddField(
            model_name="reading",
            name="recorded_on",
            field=models.DateField(blank=True, null=True, verbose_name="recorded on"),
        ),
        migrations.AddField(
            model_name="user",
            name="resets_voided_at",
            field=models.DateTimeField(blank=True, editable=False, null=True),
        ),
    ]
