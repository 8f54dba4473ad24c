from risk.api.workshops import facilitating, taking_part

urlpatterns = [*facilitating.urlpatterns, *taking_part.urlpatterns]
