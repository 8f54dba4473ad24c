from django.db import migrations, models

import risk.models.projects


class Migration(migrations.Migration):
    dependencies = [
        ("risk", "0007_fix_earlier_minutes"),
    ]

    operations = [
        migrations.AlterField(
            model_name="project",
            name="kind",
            field=models.CharField(
                choices=risk.models.projects.kind_choices, default="design", max_length=16, verbose_name="kind"
            ),
        ),
    ]
