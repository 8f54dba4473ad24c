from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("risk", "0008_kinds_from_their_table")]

    operations = [
        migrations.AddField(
            model_name="project", name="extra_columns", field=models.JSONField(default=list, editable=False)
        ),
    ]
