from risk.rows.api import comments as comments_api
from risk.rows.api import failure_modes, items, unrated
from risk.rows.views import comments, propose

pages = [*comments.urlpatterns, *propose.urlpatterns]
routes = [*comments_api.urlpatterns, *failure_modes.urlpatterns, *items.urlpatterns, *unrated.urlpatterns]
