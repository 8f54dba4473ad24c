from risk.projects.api import projects as projects_api
from risk.projects.api import scales as scales_api
from risk.projects.views import deletion, projects, scales, settings

pages = [*deletion.urlpatterns, *projects.urlpatterns, *scales.urlpatterns, *settings.urlpatterns]
routes = [*projects_api.urlpatterns, *scales_api.urlpatterns]
