from tests.permissions.routes import ACCOUNT, OWNER, route


def populate(cast, world):
    """These routes need nothing but the project."""


ROUTES = [
    route("go_to", GET=ACCOUNT),
    route("delete_project", GET=OWNER, POST=OWNER),
    route("api:project-delete", POST=OWNER),
    route("api:scales-convert", GET=OWNER, POST=OWNER),
    route("api:scales-undo", GET=OWNER, POST=OWNER),
]
