from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.decorators.cache import cache_control
from django.views.i18n import JavaScriptCatalog

from fmea_site import health
from risk.accounts.views import openid

script_texts = login_not_required(cache_control(max_age=3600)(JavaScriptCatalog.as_view(packages=["risk"])))

urlpatterns = [
    *health.urlpatterns,
    path("script-texts.js", script_texts, name="script_texts"),
    path("admin/", admin.site.urls),
    path("accounts/", include([path("oidc/<provider_id>/login/callback/", openid.callback)])),
    path("accounts/", include("allauth.urls")),
    path("", include("risk.site.urls")),
]

handler400 = "risk.web.views.refusals.bad_request"
handler403 = "risk.web.views.refusals.forbidden"
handler404 = "risk.web.views.refusals.not_found"
handler500 = "risk.web.views.refusals.server_error"
