"""Release 1.0.0 knew a person of the OpenID provider by their subject alone. Add the issuer to each link."""

import hashlib
import json
from typing import Any

from django.db import migrations


def add_issuers(apps: Any, schema_editor: Any) -> None:
    """From the ID token of the last sign-in. The settings may name another provider by now, so they are not asked."""
    links = apps.get_model("socialaccount", "SocialAccount").objects.using(schema_editor.connection.alias)
    for pk in list(links.values_list("pk", flat=True)):
        link = links.get(pk=pk)
        if "subject" not in link.extra_data:
            issuer, subject = link.extra_data.get("id_token", {}).get("iss") or "unknown", link.uid
            links.filter(pk=pk).update(
                uid=hashlib.sha256(json.dumps([issuer, subject]).encode()).hexdigest(),
                extra_data=link.extra_data | {"issuer": issuer, "subject": subject},
            )


class Migration(migrations.Migration):
    dependencies = [("risk", "0011_cancelled_jobs"), ("socialaccount", "0006_alter_socialaccount_extra_data")]

    operations = [migrations.RunPython(add_issuers, migrations.RunPython.noop)]
