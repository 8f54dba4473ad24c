import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("risk", "0005_complete_follow_up"),
    ]

    operations = [
        migrations.AddField(
            model_name="sealedvote",
            name="as_given",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="sealedvote",
            name="version",
            field=models.PositiveIntegerField(default=1),
        ),
        migrations.AddField(
            model_name="topic",
            name="as_given",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="vote",
            name="as_given",
            field=models.JSONField(blank=True, default=dict),
        ),
        migrations.AddField(
            model_name="workshop",
            name="link_by",
            field=models.ForeignKey(
                blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="risk.member"
            ),
        ),
        migrations.CreateModel(
            name="Minutes",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("fixed_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("contents", models.JSONField(default=dict)),
                (
                    "workshop",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="minutes", to="risk.workshop"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "minutes",
                "default_permissions": (),
            },
        ),
    ]
