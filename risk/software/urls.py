from risk.software import api, views

pages = [*views.urlpatterns]
routes = [*api.urlpatterns]
