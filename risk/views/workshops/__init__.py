from risk.views.workshops import joining, listing, phone, room

urlpatterns = [*listing.urlpatterns, *joining.urlpatterns, *room.urlpatterns, *phone.urlpatterns]
