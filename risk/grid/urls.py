from risk.grid import views
from risk.grid.api import prompts, worksheet

pages = [*views.urlpatterns]
routes = [*prompts.urlpatterns, *worksheet.urlpatterns]
