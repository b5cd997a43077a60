"""A client for an OSRM server, with time-outs, bounded retries and a cache on disk."""

import gzip
import hashlib
import http.client
import json
import os
import time
import urllib.error
import urllib.request
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

from hedgeroute.errors import InputError
from hedgeroute.files import write_atomically
from hedgeroute.readers.limits import MOST_BYTES

T = TypeVar("T")
Point = tuple[float, float]

TIMEOUT_SECONDS = 20.0
RETRY_PAUSES = (0.5, 2.0)
CACHE_DAYS = 30
_PASSING_TROUBLE = (408, 429, 500, 502, 503, 504)


class TooBig(InputError):
    """The server takes fewer points in one request."""


class NoRoute(InputError):
    """No road joins the points."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Coordinates go to the server that the user named, and to no other."""

    def redirect_request(self, *_request: Any, **_details: Any) -> None:
        return None


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    home = os.environ.get("HEDGEROUTE_HOME")
    return (Path(home) if home else user_cache_path("hedgeroute")) / "roads"


def server_address(url: str) -> str:
    """The address in a standard form."""
    try:
        parts = urlsplit(url.strip())
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if usable and parts.username is not None:
        raise InputError(
            "The OSRM address cannot hold a user name or password: it is saved with every result."
        )
    if not usable or parts.query or parts.fragment or not url.isascii() or " " in url.strip():
        raise InputError(f"'{url[:80]}' is not a server's address. Write it like http://localhost:5000.")
    return f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"


class Server:
    """With `offline`, it answers from the cache alone and sends nothing."""

    def __init__(self, url: str, *, offline: bool = False, patient: bool = True) -> None:
        self.url, self.offline = server_address(url), offline
        self.pauses = RETRY_PAUSES if patient else ()
        self.timeout = TIMEOUT_SECONDS if patient else TIMEOUT_SECONDS / 4

    def ask(self, service: str, points: Sequence[Point], options: str, read: Callable[[Any], T]) -> T:
        """`points` are longitude and latitude. An answer is cached once `read` has made sense of it."""
        path = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        request = f"{self.url}/{service}/v1/driving/{path}?{options}"
        cached = cache_folder() / f"{hashlib.sha256(request.encode()).hexdigest()}.json.gz"
        with suppress(OSError, EOFError, zlib.error, ValueError, LookupError, TypeError):
            if self.offline or time.time() - cached.stat().st_mtime < CACHE_DAYS * 86_400:
                return read(json.loads(gzip.decompress(cached.read_bytes())))
        if self.offline:
            raise InputError("These roads are not in the cache.")
        body = self._fetch(request)
        try:
            value = read(json.loads(body))
        except (ValueError, LookupError, TypeError, RecursionError):
            raise InputError(f"The server at {self.url} does not answer as an OSRM server does.") from None
        with suppress(OSError, InputError):  # a cache that cannot be written only costs time
            cached.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(cached, gzip.compress(body, 1))
        return value

    def _fetch(self, request: str) -> bytes:
        for pause in (*self.pauses, None):
            try:
                return self._fetch_once(request)
            except urllib.error.HTTPError as error:
                with error:
                    if error.code not in _PASSING_TROUBLE:
                        raise self._refusal(error) from None
                cause = f"it answered {error.code} {error.reason}"
            except (OSError, http.client.HTTPException) as error:
                reason = getattr(error, "reason", error)
                cause = getattr(reason, "strerror", None) or "the connection broke off"
                if isinstance(reason, TimeoutError):
                    cause = f"no answer in {self.timeout:g} s"
            if pause is not None:
                time.sleep(pause)
        raise InputError(f"Cannot get roads from {self.url} after {len(self.pauses) + 1} tries: {cause}.")

    def _fetch_once(self, request: str) -> bytes:
        is_local = urlsplit(self.url).hostname in ("localhost", "127.0.0.1", "::1")
        opener = urllib.request.build_opener(
            _NoRedirects, urllib.request.ProxyHandler({} if is_local else None)
        )
        opener.addheaders = [("User-Agent", "hedgeroute")]
        deadline, body = time.monotonic() + self.timeout, bytearray()
        with opener.open(request, timeout=self.timeout) as response:
            while chunk := response.read1(1 << 16):
                body += chunk
                if time.monotonic() > deadline:
                    raise TimeoutError
                if len(body) > MOST_BYTES:
                    raise InputError(f"The server at {self.url} sent far more than was asked for.")
        return bytes(body)

    def _refusal(self, error: urllib.error.HTTPError) -> InputError:
        if 300 <= error.code < 400:
            return InputError(
                f"{self.url} redirects elsewhere. Coordinates go only to the address that you give."
            )
        try:
            answer = json.loads(error.read(10_000))
            code, message = answer["code"], str(answer.get("message", ""))[:200]
        except (OSError, ValueError, LookupError, TypeError):
            code, message = error.code, f"{error.reason}. Is it an OSRM server?"
        kind = TooBig if code in ("TooBig", 413, 414) else NoRoute if code == "NoRoute" else InputError
        return kind(f"The server at {self.url} refused the request ({code}): {message}")
