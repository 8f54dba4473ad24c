from risk.history import api, views

pages = [*views.urlpatterns]
routes = [*api.urlpatterns]
