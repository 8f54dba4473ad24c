from risk.structure.api import failures, functions, links, net_builds, severities, sources, steps
from risk.structure.views import build_net, failure_edits, linking, root_causes, structure
from risk.structure.views import failures as failure_pages
from risk.structure.views import severities as severity_pages
from risk.structure.views import sources as source_pages
from risk.structure.views import steps as step_pages

pages = [
    *step_pages.urlpatterns,
    *build_net.urlpatterns,
    *structure.urlpatterns,
    *failure_pages.urlpatterns,
    *failure_edits.urlpatterns,
    *linking.urlpatterns,
    *root_causes.urlpatterns,
    *severity_pages.urlpatterns,
    *source_pages.urlpatterns,
]
routes = [
    *steps.urlpatterns,
    *net_builds.urlpatterns,
    *functions.urlpatterns,
    *failures.urlpatterns,
    *links.urlpatterns,
    *severities.urlpatterns,
    *sources.urlpatterns,
]
