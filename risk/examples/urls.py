from risk.examples import api, views

pages = [*views.urlpatterns]
routes = [*api.urlpatterns]
