from risk.fmeca import api, views

pages = [*views.urlpatterns]
routes = [*api.urlpatterns]
