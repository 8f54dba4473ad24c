"""Applications, pages and static files."""

from importlib.util import find_spec
from pathlib import Path

from fmea_site import environment

INSTALLED_APPS = [
    "fmea_site",
    "risk",
    "scoring",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
    "rest_framework",
]

MIDDLEWARE = [
    "fmea_site.health.middleware",
    "django.middleware.security.SecurityMiddleware",
    "risk.workshops.views.polling.middleware",
    "fmea_site.static_files.serving.middleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "risk.web.views.refusals.RefusalMiddleware",
    "risk.web.replay.ReplayMiddleware",
]
ROOT_URLCONF = "fmea_site.urls"
CSRF_FAILURE_VIEW = "risk.web.views.refusals.csrf_failure"
WSGI_APPLICATION = "fmea_site.wsgi.application"

# A checkout has templates/ and static/ at its top; a wheel has them inside this package.
_package = Path(__file__).resolve().parents[1]
_assets = _package if (_package / "templates").is_dir() else _package.parent

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "risk.templatetags.kite",
                "risk.templatetags.memoize",
                "risk.templatetags.faster_builtins",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "risk.web.views.forms.Renderer"

_plotly = find_spec("plotly")
STATIC_URL = "/static/"
STATICFILES_DIRS: list[Path | tuple[str, Path]] = [_assets / "static"]
if _plotly and _plotly.origin:
    STATICFILES_DIRS.append(("plotly", Path(_plotly.origin).parent / "package_data"))
# Files are served from where they are installed, so there is no collectstatic step.
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "fmea_site.static_files.storage.FingerprintedStorage"},
}

DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000
FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.MemoryFileUploadHandler", "fmea_site.spools.UploadHandler"]

LANGUAGE_CODE = "en"
TIME_ZONE = environment.time_zone("FMEA_TIME_ZONE")
USE_TZ = True
