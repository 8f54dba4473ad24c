import pytest

from fmea_site.web_server import proxy


def seen(**headers):
    environ = {"REMOTE_ADDR": "127.0.0.1", "wsgi.url_scheme": "http", **headers}
    return proxy.trusting(lambda environ, start_response: environ)(environ, None)


@pytest.mark.parametrize(
    ("header", "address"),
    [
        ("192.0.2.7", "192.0.2.7"),
        ("192.0.2.7:51234", "192.0.2.7"),
        ("::ffff:192.0.2.7", "192.0.2.7"),
        ("::FFFF:c000:208", "192.0.2.8"),
        ("[::ffff:192.0.2.7]:51234", "192.0.2.7"),
        ("2001:db8::1", "2001:db8::1"),
        ('"[2001:db8::1]:443"', "2001:db8::1"),
        ("198.51.100.1, 192.0.2.7", "192.0.2.7"),
        ("198.51.100.1, unknown", "127.0.0.1"),
        ("", "127.0.0.1"),
    ],
)
def test_the_caller_is_the_one_whom_the_nearest_proxy_names(header, address):
    assert seen(HTTP_X_FORWARDED_FOR=header)["REMOTE_ADDR"] == address


@pytest.mark.parametrize(
    ("header", "scheme"),
    [("https", "https"), ("https, https", "https"), ("HTTPS,http", "https"), ("http, https", "http"), ("", "http")],
)
def test_the_scheme_is_the_browsers(header, scheme):
    assert seen(HTTP_X_FORWARDED_PROTO=header)["HTTP_X_FORWARDED_PROTO"] == scheme
