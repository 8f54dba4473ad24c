from risk.ratings.api import assessments, review, team
from risk.ratings.views import agreement, rate

pages = [*agreement.urlpatterns, *rate.urlpatterns]
routes = [*assessments.urlpatterns, *review.urlpatterns, *team.urlpatterns]
