from risk.ranking.api import checks as checks_api
from risk.ranking.api import comparison, overview, score
from risk.ranking.api import how_sure as how_sure_api
from risk.ranking.api import priority_drops as priority_drops_api
from risk.ranking.api import ranking as ranking_api
from risk.ranking.api import rules as rules_api
from risk.ranking.views import checks, compare, how_sure, priority_drops, ranking, rules

pages = [
    *checks.urlpatterns,
    *compare.urlpatterns,
    *how_sure.urlpatterns,
    *priority_drops.urlpatterns,
    *ranking.urlpatterns,
    *rules.urlpatterns,
]
routes = [
    *checks_api.urlpatterns,
    *comparison.urlpatterns,
    *how_sure_api.urlpatterns,
    *overview.urlpatterns,
    *priority_drops_api.urlpatterns,
    *ranking_api.urlpatterns,
    *rules_api.urlpatterns,
    *score.urlpatterns,
]
