from typing import Any
from uuid import uuid4

from django.db import migrations


def give_uids(apps: Any, schema_editor: Any) -> None:
    projects = apps.get_model("risk", "Project").objects.using(schema_editor.connection.alias)
    for pk in list(projects.filter(uid="").values_list("pk", flat=True)):
        projects.filter(pk=pk).update(uid=uuid4().hex)


class Migration(migrations.Migration):
    dependencies = [("risk", "0014_failure_nets")]

    operations = [migrations.RunPython(give_uids, migrations.RunPython.noop)]
