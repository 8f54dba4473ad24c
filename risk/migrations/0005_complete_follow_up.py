from typing import Any

from django.db import migrations

from risk.migrations import _follow_up_of_1_0_0


def complete(apps: Any, schema_editor: Any) -> None:
    # A backup is migrated too, beside the database in use.
    database = schema_editor.connection.alias
    for project_id in list(apps.get_model("risk", "Project").objects.using(database).values_list("pk", flat=True)):
        _follow_up_of_1_0_0.complete_follow_up(apps, project_id, database)


class Migration(migrations.Migration):
    dependencies = [("risk", "0004_faithful_records")]

    operations = [migrations.RunPython(complete, migrations.RunPython.noop)]
