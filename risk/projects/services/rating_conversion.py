"""Saying standing ratings again in the words of other scales."""

from collections.abc import Mapping

from django.db import connection
from django.db.models import Max, QuerySet

from risk.core.what_if import Texts, stored_ratings
from risk.core.writing import Write
from risk.models import Assessment, FailureMode
from risk.models.ids import batches
from risk.projects.queries.scale_history import ScaleHistory
from risk.projects.queries.scale_plan import convert_out_of_range, fits
from scoring.scales import FACTORS


def supersede(write: Write, new_texts: Mapping[int, Texts]) -> dict[int, int]:
    """Replace these assessments with copies that differ in their texts alone, and return each copy's id.

    Nobody has rated again, so the author, the time, the reason and the review all stay.
    """
    ids, assessments = sorted(new_texts), write.project.assessments
    if not ids:
        return {}
    newest = assessments.aggregate(newest=Max("pk"))["newest"]
    for batch in batches(ids):
        Assessment.objects.filter(pk__in=batch).update(superseded_at=write.now)
    with connection.cursor() as cursor:
        cursor.executemany(_copying(), [(*new_texts[pk], pk) for pk in ids])
    write.rescore()
    return dict(zip(ids, assessments.filter(pk__gt=newest).order_by("pk").values_list("pk", flat=True), strict=True))


def _copying() -> str:
    """The database copies them several times faster than models would, and the project is locked meanwhile."""
    quote, table = connection.ops.quote_name, Assessment._meta.db_table
    others = (
        field for field in Assessment._meta.concrete_fields if field.name not in ("id", "superseded_at", *FACTORS)
    )
    kept = ", ".join(quote(str(field.column)) for field in others)
    return f"INSERT INTO {table} ({', '.join(FACTORS)}, {kept}) SELECT %s, %s, %s, {kept} FROM {table} WHERE id = %s"


def convert_restored_rows(write: Write, rows: QuerySet[FailureMode]) -> None:
    """Convert the ratings of rows that come back, if release 1.0.0 shortened the scales while they were deleted."""
    standing = Assessment.objects.standing().filter(failure_mode__in=rows.order_by())
    ratings, scales = stored_ratings(standing), write.project.rating_scales()
    if all(fits(texts, scales) for texts in {one.texts for one in ratings}):
        return
    new_texts = convert_out_of_range(ratings, ScaleHistory.of(write.project), scales, scales)
    originals = standing.select_related("member").in_bulk(list(new_texts))
    for original, successor in supersede(write, new_texts).items():
        copy = Assessment.objects.select_related("member").get(pk=successor)
        write.log("converted", copy, originals[original].ratings, copy.ratings)
