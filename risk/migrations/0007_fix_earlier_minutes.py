"""Fix the minutes of ended workshops as they stand, and note who made the link of each of the others."""

import secrets
from datetime import date
from typing import Any

from django.db import migrations

from risk.migrations._minutes_of_1_0_0 import contents_by_workshop

CODE_ALPHABET = "34679CDFGHJKMNPRTVWX"


def records(found: Any) -> list[dict[str, Any]]:
    """As a file holds them: relations under their own names, and dates as text."""
    names = [field.name for field in found.model._meta.concrete_fields]
    return [
        {name: value.isoformat() if isinstance(value, date) else value for name, value in record.items()}
        for record in found.values(*names)
    ]


def fix_minutes(apps: Any, schema_editor: Any) -> None:
    def stored(model: str) -> Any:
        return apps.get_model("risk", model).objects.using(schema_editor.connection.alias)

    for pk in list(stored("Workshop").filter(state="ended", minutes=None).values_list("pk", flat=True)):
        [workshop] = records(stored("Workshop").filter(pk=pk))
        topics, proposals = stored("Topic").filter(workshop=pk), stored("Proposal").filter(workshop=pk)
        links = stored("Topic_actions").filter(topic__workshop=pk)
        rows = [stored("FailureMode").filter(pk__in=some.values("failure_mode")) for some in (topics, proposals)]
        sections = {
            "workshops": [workshop],
            "project": stored("Project").values("name", "document_number").get(pk=workshop["project"]),
            "members": records(stored("Member").filter(project=workshop["project"])),
            "items": records(stored("Item").filter(project=workshop["project"])),
            "failure_modes": [record for some in rows for record in records(some)],
            "actions": records(stored("Action").filter(pk__in=links.values("action"))),
            "participants": records(stored("Participant").filter(workshop=pk, removed_at=None)),
            "topics": records(topics),
            "topic_actions": records(links),
            "rounds": records(stored("Round").filter(topic__workshop=pk).exclude(revealed_at=None)),
            "votes": records(stored("Vote").filter(round__topic__workshop=pk)),
            "proposals": records(proposals),
        }
        stored("Minutes").create(workshop_id=pk, contents=contents_by_workshop(sections)[pk])


def note_who_made_links(apps: Any, schema_editor: Any) -> None:
    """The history says who. A link whose maker has gone already is renewed."""
    workshops, members, changes = (
        apps.get_model("risk", model).objects.using(schema_editor.connection.alias)
        for model in ("Workshop", "Member", "Change")
    )
    for workshop in workshops.exclude(state="ended").filter(link_by=None):
        own = changes.filter(project=workshop.project_id, entity="workshop", entity_id=workshop.pk)
        made = own.filter(verb__in=["started", "renewed link"]).order_by("pk").last()
        leaders = members.filter(
            project=workshop.project_id, role__in=["facilitator", "owner"], removed_at=None, user__is_active=True
        )
        workshop.link_by = leaders.filter(user=made.user_id).first() if made else None
        if workshop.link_by is None:
            workshop.link_by, workshop.link_token = leaders.order_by("pk").first(), secrets.token_hex(12)
            while workshops.filter(code=workshop.code).exists():
                workshop.code = "".join(secrets.choice(CODE_ALPHABET) for _place in range(6))
        workshop.save(update_fields=["link_by", "link_token", "code"])


class Migration(migrations.Migration):
    dependencies = [("risk", "0006_fixed_minutes")]

    operations = [
        migrations.RunPython(fix_minutes, migrations.RunPython.noop),
        migrations.RunPython(note_who_made_links, migrations.RunPython.noop),
    ]
