from risk.exports import api, views

pages = [*views.urlpatterns]
routes = [*api.urlpatterns]
