from typing import Any

from django.db import migrations, models

# As `risk.core.text_size` counted when this was written: each model with its way to its row.
ON_ROWS = {
    "Assessment": "failure_mode",
    "Action": "failure_mode",
    "SoftwareRisk": "failure_mode",
    "Reading": "risk__failure_mode",
    "Comment": "failure_mode",
}


def size_of(*texts: str) -> int:
    return len("".join(texts).encode(errors="surrogatepass"))


def size_of_records(found: Any) -> int:
    names = [field.name for field in found.model._meta.fields if isinstance(field, models.TextField)]
    return sum(size_of(*texts) for texts in found.order_by().values_list(*names).iterator(500))


def size_of_project(apps: Any, alias: str, project_id: int) -> int:
    def records(name: str) -> Any:
        return apps.get_model("risk", name).objects.using(alias)

    items = records("Item").filter(project=project_id)
    tree = {pk: (parent, size_of(name)) for pk, parent, name in items.values_list("pk", "parent", "name").iterator(500)}
    rows = records("FailureMode").filter(project=project_id).exclude(state="deleted").order_by()
    size = size_of_records(items) + size_of_records(rows)
    for item, extra in rows.values_list("item", "extra").iterator(500):
        size += sum(size_of(header, text) for header, text in extra.items() if text)
        while item:
            item, own = tree[item]
            size += own
    for name, path in ON_ROWS.items():
        found = records(name).filter(**{f"{path}__in": rows.values("pk")})
        size += size_of_records(found.filter(superseded_at=None) if name == "Assessment" else found)
    return size


def measure(apps: Any, schema_editor: Any) -> None:
    alias = schema_editor.connection.alias
    projects = apps.get_model("risk", "Project").objects.using(alias)
    for pk in list(projects.values_list("pk", flat=True)):
        projects.filter(pk=pk).update(text_bytes=size_of_project(apps, alias, pk))


class Migration(migrations.Migration):
    dependencies = [("risk", "0012_links_name_their_issuer")]

    operations = [
        migrations.AddField(
            model_name="project",
            name="text_bytes",
            field=models.PositiveBigIntegerField(db_default=0, default=0, editable=False),
        ),
        migrations.RunPython(measure, migrations.RunPython.noop),
    ]
