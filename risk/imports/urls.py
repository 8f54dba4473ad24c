from risk.imports.api import imports as imports_api
from risk.imports.views import imports

pages = [*imports.urlpatterns]
routes = [*imports_api.urlpatterns]
