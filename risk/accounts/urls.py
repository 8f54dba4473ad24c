from risk.accounts.api import invitations
from risk.accounts.api import members as members_api
from risk.accounts.api import profile as profile_api
from risk.accounts.views import members, profile, setup, sign_up

pages = [*members.urlpatterns, *profile.urlpatterns, *setup.urlpatterns, *sign_up.urlpatterns]
routes = [*invitations.urlpatterns, *members_api.urlpatterns, *profile_api.urlpatterns]
