"""A real OSRM server and a misbehaving one, both on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote_plus

INSTALLED = Path(os.environ.get("HEDGEROUTE_TEST_OSRM") or Path(sys.prefix, "share", "osrm"))
HELSINKI = """id,name,type,lat,lon,demand
D,Yard,depot,60.1699,24.9384,
a,Harbour,,60.1676,24.9520,1
b,Park,,60.1745,24.9500,1
c,Church,,60.1660,24.9400,1
"""
PAIR = "id,name,lat,lon\ndepot,,60.17,24.94\na,Island,60.16,24.95\n"


def table(there=1500):
    cells = [[0, there], [1800, 0]]
    return 200, json.dumps(
        {"code": "Ok", "distances": cells, "durations": cells, "sources": [{"distance": 3}] * 2}
    )


def has_osrm():
    return (INSTALLED / "ready").exists()


@contextmanager
def real_osrm(*arguments, map=INSTALLED / "map/helsinki.osrm"):
    assert has_osrm(), "needs osrm-routed: run .ci/osrm"
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [
        INSTALLED / "osrm/bin/osrm-routed",
        "-i",
        "127.0.0.1",
        "-p",
        str(port),
        "-t",
        "1",
        "-l",
        "ERROR",
    ]
    with subprocess.Popen([*command, *arguments, map]) as process:
        try:
            deadline = time.monotonic() + 60
            while not _listens(port):
                assert process.poll() is None and time.monotonic() < deadline, "osrm-routed did not start"
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def _listens(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


class Requests(list):
    """Their paths, and the `agents` that sent them."""

    agents = frozenset()


@contextmanager
def scripted(*answers):
    """Gives each answer (status, body, headers) in turn and the last for ever. None is silence.

    An answer may be a function of the request.
    """
    requests, over = Requests(), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.path += "?" + unquote_plus(self.rfile.read(int(self.headers["Content-Length"])).decode())
            self.do_GET()

        def do_GET(self):
            requests.append(self.path)
            requests.agents |= {self.headers["User-Agent"]}
            answer = answers[min(len(requests), len(answers)) - 1]
            answer = answer(self.path) if callable(answer) else answer
            if answer is None:
                over.wait()
                return
            with suppress(OSError):
                self.send_response(answer[0])
                for header in answer[2:]:
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(answer[1].encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            over.set()
            server.shutdown()
