"""Outside a test's own transaction, where PostgreSQL refuses a lock that has none of its own."""

import pytest

from risk.models import Import
from tests.imports.files import SHEET, upload
from tests.support import url

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.services]


def test_a_previewed_or_refused_upload_is_discarded(api, project):
    previewed = upload(api, project, SHEET, dry_run=True).json()

    assert api.delete(url("api:import-detail", project, previewed["id"])).status_code == 204
    assert upload(api, project, "No table here").status_code == 400
    assert not Import.objects.exists()
