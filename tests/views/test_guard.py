import http.client
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.support.browser import running_app
from troughscope.model.errors import InputError
from troughscope.model.listening import Listening

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dHJvdWdoc2NvcGUgdGVzdA==",
}


@pytest.fixture(scope="module")
def port(scan_folder):
    with running_app(scan_folder) as address:
        yield urlsplit(address).port


def status(port, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request("GET", path, headers=(UPGRADE if path == "/ws" else {}) | headers)
        return connection.getresponse().status
    finally:
        connection.close()


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost"])
def test_its_own_pages_are_answered(port, name):
    own = {"Host": f"{name}:{port}", "Origin": f"http://{name}:{port}"}
    assert status(port, "/index.html", **own) == 200
    assert status(port, "/ws", **own) == 101


@pytest.mark.parametrize("path", ["/index.html", "/ws", "/_download/0/surface.csv"])
@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"},
        {"Host": "localhost.elsewhere.example"},
        {"Host": "localhost:80@elsewhere.example"},
    ],
    ids=str,
)
def test_a_foreign_origin_or_host_is_refused(port, path, headers):
    assert status(port, path, **headers) == 403


@pytest.mark.parametrize("path", ["7/report.html", "0/settings.txt", "0/report.html?angle=nan"])
def test_only_open_results_can_be_downloaded(port, path):
    assert status(port, f"/_download/{path}") == 404


@pytest.mark.skipif(sys.platform != "linux", reason="reads the socket tables of Linux")
def test_it_listens_on_loopback_alone(port):
    tables = [path.read_text() for path in Path("/proc/net").glob("tcp*")]
    rows = [line.split() for table in tables for line in table.splitlines()[1:]]
    listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{port:04X}")]
    assert listening == [f"0100007F:{port:04X}"]


def test_with_a_token_nobody_else_is_answered():
    token = "a-token-of-some-length"
    with running_app("--token", token, command="learn") as address:
        port = urlsplit(address).port
        assert address.endswith(f"/?token={token}")
        for path in ("/", "/index.html", "/ws", "/_web/app.js", "/?token=%C3%A9"):
            assert status(port, path) == 403
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        connection.request("GET", f"/?token={token}")
        welcome = connection.getresponse()
        connection.close()
        assert (welcome.status, welcome.getheader("Location")) == (303, "/index.html")
        assert "HttpOnly" in welcome.getheader("Set-Cookie")
        cookie = welcome.getheader("Set-Cookie").split(";")[0]
        own = {"Host": "lab.example:80", "Origin": "http://lab.example:80", "Cookie": cookie}
        assert status(port, "/ws", **own) == 101
        assert status(port, "/ws", **own | {"Origin": "http://elsewhere.example"}) == 403
        assert status(port, "/ws", **own | {"Cookie": cookie + "x"}) == 403


def test_any_other_address_gets_a_token_of_its_own():
    assert Listening.asked(0, None, None) == Listening(0, "127.0.0.1", None)
    first, second = (Listening.asked(0, host, None).token for host in ("0.0.0.0", "::"))
    assert first != second
    assert min(len(first), len(second)) >= 32
    for host, token in (("0.0.0.0", "short"), ("0.0.0.0", ""), ("", None)):
        with pytest.raises(InputError):
            Listening.asked(0, host, token)
