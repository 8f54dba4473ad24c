from risk.workshops.api import facilitating, taking_part
from risk.workshops.views import joining, listing, phone, room

pages = [*joining.urlpatterns, *listing.urlpatterns, *phone.urlpatterns, *room.urlpatterns]
routes = [*facilitating.urlpatterns, *taking_part.urlpatterns]
