"""Who may reach the site under which name, and the headers that protect it."""

from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from fmea_site import environment

DEBUG = environment.flag("FMEA_DEBUG")
SECRET_KEY = environment.text("FMEA_SECRET_KEY") or environment.kept_secret()
if len(SECRET_KEY) < 50:
    raise ImproperlyConfigured(
        "FMEA_SECRET_KEY is too short. Give 50 or more random characters, or unset it to have one generated."
    )

# The address that other devices use. Without one, links use the address of the request.
PUBLIC_URL = environment.url("FMEA_PUBLIC_URL", "https://fmea.example.com", "http").rstrip("/")
# `fmea serve` sets this where nothing but this machine can reach it.
LOOPBACK_ONLY = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.words("FMEA_ALLOWED_HOSTS")]
if any("/" in host or host.rpartition(":")[2].isdigit() for host in ALLOWED_HOSTS):
    raise ImproperlyConfigured("FMEA_ALLOWED_HOSTS takes bare names, with no http:// or port, as in fmea.example.com.")

_public = urlsplit(PUBLIC_URL)
if _public.path or _public.query or _public.username:
    raise ImproperlyConfigured("FMEA_PUBLIC_URL must end after the host and port, as in https://fmea.example.com.")
if _public.hostname:
    ALLOWED_HOSTS.append(f"[{_public.hostname}]" if ":" in _public.hostname else _public.hostname)
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]

# The server itself speaks no TLS, so an https address means a proxy.
BEHIND_HTTPS_PROXY = _public.scheme == "https"
if BEHIND_HTTPS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = _public.netloc
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
else:
    # Over plain HTTP, browsers on other devices ignore this header and log an error on every page.
    SECURE_CROSS_ORIGIN_OPENER_POLICY = None

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'"],
        # Plotly styles its charts inline, and saves them as images.
        "style-src": ["'self'", "'unsafe-inline'"],
        "img-src": ["'self'", "data:", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}
