from typing import Any

from django.db import migrations


def store_uncompressed(apps: Any, editor: Any) -> None:
    """PostgreSQL would spend longer compressing a project's scores than a worker spends computing them."""
    if editor.connection.vendor == "postgresql":
        editor.execute("ALTER TABLE scoring_stagescores ALTER packed SET STORAGE EXTERNAL")


class Migration(migrations.Migration):
    dependencies = [("scoring", "0001_initial")]
    operations = [migrations.RunPython(store_uncompressed, migrations.RunPython.noop)]
