"""The local server's guards, tried on a server that the test starts."""

import http.client
import json
import random
import signal
import socket
import time
from urllib.parse import urlsplit

import psutil
import pytest

from csr_exact.web.server import REQUEST_BYTES
from tests.web.client import Client
from tests.web.visitor import running_server

PREPARE = json.dumps({"action": "prepare", "arguments": {"actions": []}})


def _dense(size):
    """Every agent is a type of her own, under rows that are slow to solve exactly."""
    rng, names = random.Random(1), [f"o{n}" for n in range(size)]
    lists = {f"a{n}": rng.sample(names, size) for n in range(size)}
    rows = [[[a, o, rng.randint(1, 9)] for a in lists for o in names] for _ in range(size // 2)]
    constraints = [{"terms": terms, "max": 5 * size - 10} for terms in rows]
    return {"objects": dict.fromkeys(names, 1), "preferences": lists, "constraints": constraints}


SLOW_INSTANCE = _dense(60)


def connect(server):
    return http.client.HTTPConnection("127.0.0.1", urlsplit(server.url).port, timeout=60)


def ask(server, name="", body=None, *, path=None, **headers):
    connection = connect(server)
    path = urlsplit(server.url).path + name if path is None else path
    connection.request("GET" if body is None else "POST", path, body, headers)
    response = connection.getresponse()
    return response.status, response.read().decode()


def workers(server):
    children = psutil.Process(server.process.pid).children()
    return [child for child in children if "spawn_main" in " ".join(child.cmdline())]


def test_the_url_comes_first_and_serves_the_page(server):
    status, page = ask(server)
    assert status == 200 and "default-src 'none'" in page
    assert ask(server, "api", PREPARE) == (200, '{"result": null}\n')


def test_it_listens_on_the_loopback_address_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {own.laddr.ip for own in sockets if own.status == "LISTEN"} == {"127.0.0.1"}


@pytest.mark.parametrize("path", ["/", "/index.html", "/api", "/wrong/", "/wrong/api", "/%C3%A9/"])
def test_nothing_is_served_without_the_token(server, path):
    assert ask(server, path=path)[0] == ask(server, body=PREPARE, path=path)[0] == 403


def test_other_hosts_and_origins_are_refused(server):
    own = urlsplit(server.url)
    assert ask(server, Host=f"localhost:{own.port}")[0] == 200
    assert ask(server, "api", PREPARE, Origin=f"http://{own.netloc}")[0] == 200
    for host in (f"elsewhere.example:{own.port}", "127.0.0.1", f"{own.netloc}.example"):
        assert ask(server, Host=host)[0] == 403
    for origin in ("http://elsewhere.example", "null", "http://127.0.0.1"):
        assert ask(server, "api", PREPARE, Origin=origin)[0] == 403


@pytest.mark.parametrize("name", ["../server.py", "%2e%2e/server.py", "examples", "types.d.ts"])
def test_only_the_pages_own_files_are_served(server, name):
    assert ask(server, name)[0] == 404


def test_uploads_are_limited_with_or_without_a_stated_length(server):
    assert ask(server, "api", "", **{"Content-Length": str(REQUEST_BYTES + 1)})[0] == 413
    chunks = [*[b" " * 2**20] * (REQUEST_BYTES // 2**20), b" "]
    assert ask(server, "api", iter(chunks))[0] == 413


def test_hanging_up_ends_the_work_and_the_server_goes_on(server):
    page = Client()
    tables = page.tables({"slow.json": SLOW_INSTANCE})
    request = {"action": "solve", "arguments": {"tables": tables, "patient": False}}
    connection, api = connect(server), urlsplit(server.url).path + "api"
    connection.request("POST", api, json.dumps(request | {"documents": page.contents}))
    with connection.getresponse() as response:
        assert "progress" in json.loads(response.readline())
        [worker] = workers(server)
    connection.close()
    # The new worker knows no files, so the page is asked to send them again.
    assert ask(server, "api", json.dumps(request)) == (200, '{"missing": true}\n')
    assert not worker.is_running()


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 0), (signal.SIGKILL, -9)])
def test_no_worker_outlives_the_server(server, sent, status):
    with running_server() as other:
        assert urlsplit(other.url).path != urlsplit(server.url).path
        ask(other, "api", PREPARE)
        [worker] = workers(other)
        other.process.send_signal(sent)
        assert other.process.wait() == status
    while worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.05)


def test_a_port_that_cannot_be_used_gets_a_message(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("web", "--no-browser", "--port", taken.getsockname()[1])
    assert run.status == 2 and "already in use" in run.err
    assert cli("web", "--port", 70000).status == 2
