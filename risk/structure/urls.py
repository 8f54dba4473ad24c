from risk.structure.api import failures, functions, links, severities, sources
from risk.structure.views import failure_edits, linking, root_causes, structure
from risk.structure.views import failures as failure_pages
from risk.structure.views import severities as severity_pages
from risk.structure.views import sources as source_pages

pages = [
    *structure.urlpatterns,
    *failure_pages.urlpatterns,
    *failure_edits.urlpatterns,
    *linking.urlpatterns,
    *root_causes.urlpatterns,
    *severity_pages.urlpatterns,
    *source_pages.urlpatterns,
]
routes = [
    *functions.urlpatterns,
    *failures.urlpatterns,
    *links.urlpatterns,
    *severities.urlpatterns,
    *sources.urlpatterns,
]
