from risk.structure.api import failures, functions
from risk.structure.views import failures as failure_pages
from risk.structure.views import structure

pages = [
    *structure.urlpatterns,
    *failure_pages.urlpatterns,
]
routes = [
    *functions.urlpatterns,
    *failures.urlpatterns,
]
