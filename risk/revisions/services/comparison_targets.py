"""Which two snapshots a comparison is of."""

from django.utils.translation import gettext as _

from risk.core.errors import Invalid
from risk.documents.snapshot import Snapshot
from risk.models import Member
from risk.models.ids import id_in
from risk.models.revisions import Revision
from risk.revisions.queries.comparison import Comparison
from risk.revisions.services import revisions

NOW = "now"


def comparison(member: Member, revision: Revision, other: str, method: str | None = None) -> Comparison:
    """`other` is another revision's id, or "now". Whichever is the earlier is `before`.

    With no method, ranks are by the later one's main method, or else by the TIFN-RPN, which every snapshot has.
    """
    revisions.require_scores(revision)
    if other == NOW:
        before, after = Snapshot.of(member, revision), Snapshot.with_stored_scores(member)
    else:
        second = member.project.revisions.filter(pk=id_in(other) or 0).first()
        if second is None:
            raise Invalid.field("with", _('Give the id of one of this project\'s revisions, or "now".'))
        revisions.require_scores(second)
        before, after = (Snapshot.of(member, one) for one in sorted((revision, second), key=lambda one: one.pk))
    shared = shared_methods(before, after)
    if method and method not in shared:
        raise Invalid.field(
            "method", _("Choose a method that both have: %(methods)s.") % {"methods": ", ".join(shared)}
        )
    main = after.project.main_method
    return Comparison(before, after, method or (main if main in shared else "tifn"))


def shared_methods(before: Snapshot, after: Snapshot) -> dict[str, str]:
    return {name: label for name, label in after.scores().methods.items() if name in before.scores().methods}
