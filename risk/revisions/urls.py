from risk.revisions.api import copies as copies_api
from risk.revisions.api import revisions as revisions_api
from risk.revisions.views import contents, copies, revisions

pages = [*contents.urlpatterns, *copies.urlpatterns, *revisions.urlpatterns]
routes = [*copies_api.urlpatterns, *revisions_api.urlpatterns]
