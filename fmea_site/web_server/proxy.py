"""Taking the caller's address and scheme from the proxy in front."""

from collections.abc import Iterable
from ipaddress import IPv6Address, ip_address
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

_NEVER_TRUSTED = ("HTTP_FORWARDED", "HTTP_X_FORWARDED_HOST", "HTTP_X_FORWARDED_PORT", "HTTP_X_FORWARDED_BY")


def trusting(application: WSGIApplication) -> WSGIApplication:
    """Waitress's own way refuses a list of schemes, and cuts an IPv4-mapped address at its last colon."""

    def forwarded(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        for name in _NEVER_TRUSTED:
            environ.pop(name, None)
        # Each proxy adds to these lists. Only the nearest one's address cannot have been made up by the caller.
        if address := _address(environ.pop("HTTP_X_FORWARDED_FOR", "").rpartition(",")[2]):
            environ["REMOTE_ADDR"] = environ["REMOTE_HOST"] = address
        # The first scheme is the browser's.
        scheme = environ.get("HTTP_X_FORWARDED_PROTO", "").partition(",")[0].strip(' "').lower()
        environ["HTTP_X_FORWARDED_PROTO"] = environ["wsgi.url_scheme"] = "https" if scheme == "https" else "http"
        return application(environ, start_response)

    return forwarded


def _address(entry: str) -> str | None:
    """Without a port. An IPv4-mapped address is given as IPv4, for limits by network would put them all in one."""
    entry = entry.strip(' "')
    for candidate in (entry, entry.rpartition(":")[0]):
        try:
            address = ip_address(candidate.strip("[]"))
        except ValueError:
            continue
        return str((isinstance(address, IPv6Address) and address.ipv4_mapped) or address)
    return None
