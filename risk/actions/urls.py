from risk.actions.api import actions as actions_api
from risk.actions.api import residual as residual_api
from risk.actions.views import action_lists, actions, residual

pages = [*action_lists.urlpatterns, *actions.urlpatterns, *residual.urlpatterns]
routes = [*actions_api.urlpatterns, *residual_api.urlpatterns]
