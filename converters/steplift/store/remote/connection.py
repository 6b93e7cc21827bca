"""HTTP to one server: credentials, time-outs, redirects and retries."""

import json
import math
import os
import re
import ssl
import time
from base64 import b64encode
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import httpx

from steplift.base.display import inert
from steplift.base.errors import StepliftError
from steplift.base.version import __version__

PAUSES: tuple[float, ...] = (0.5, 2.0)
"""Seconds before each further attempt."""
_TIMEOUT = 60.0
_REDIRECTS = 5
_TURNED_AWAY = (429, 503)
"""Statuses that mean that the server did nothing with the request."""
_UNCERTAIN = (502, 504)


class HttpReply(NamedTuple):
    status: int
    headers: httpx.Headers
    body: bytes

    @property
    def media_type(self) -> str:
        return str(self.headers.get("content-type", "")).partition(";")[0].strip().lower()


class Refusal(StepliftError):
    """The server answered with an error status."""

    status = 0


class _Transient(Exception):
    """A failure that a retry may fix. `harmless` means that the request surely had no effect."""

    def __init__(self, cause: str, harmless: bool, pause: str = "") -> None:
        self.cause, self.harmless = cause, harmless
        self.pause = min(int(pause), 30) if re.fullmatch("[0-9]{1,9}", pause) else 0


def parse_url(text: str) -> httpx.URL:
    """Parse an http or https URL. An invalid one, or one with credentials, is an error."""
    # The messages do not repeat the URL, in case there is a password in it.
    if "@" in text.partition("//")[2].partition("/")[0]:
        cause = "give credentials in STEPLIFT_USER and STEPLIFT_PASSWORD, not in the URL"
        raise StepliftError(cause)
    try:
        url = httpx.URL(text)
        if url.scheme in ("http", "https") and url.host and (url.port or 0) < 2**16:
            return url
    except (httpx.InvalidURL, ValueError):
        pass
    raise StepliftError("the URL is not valid; one such as http://localhost:8890/sparql is needed")


def shown(url: httpx.URL) -> str:
    """A URL without the parts that may hold a secret."""
    return str(url.copy_with(userinfo=b"", query=None, fragment=None))


def _timeout() -> float:
    """The seconds to allow for a request: STEPLIFT_TIMEOUT, or else the default."""
    try:
        seconds = float(os.environ.get("STEPLIFT_TIMEOUT") or _TIMEOUT)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < 1e9:
        raise StepliftError("STEPLIFT_TIMEOUT must be a number of seconds above 0")
    return seconds


@cache
def _certificates() -> ssl.SSLContext:
    """The trusted certificates. They are cached, since loading them is slower than a query."""
    return httpx.create_ssl_context()


def _same_server(old: httpx.URL, new: httpx.URL) -> bool:
    """Whether a redirect keeps the host, port and scheme, or only upgrades to https."""
    secured = new.scheme == "https" and old.port is None
    return (old.host, old.port) == (new.host, new.port) and (old.scheme == new.scheme or secured)


def _words(reply: HttpReply) -> str:
    """The error message in a reply's body, on one line."""
    text = "" if "html" in reply.media_type else reply.body.decode("utf-8", "replace").strip()
    with suppress(ValueError, RecursionError):
        content = json.loads(text)
        return " ".join((_message(content) or json.dumps(content, ensure_ascii=False)).split())
    return " ".join(text.split()) if text[:1] in "{[" else text.partition("\n")[0].strip()


def _message(content: object) -> str:
    """The error message in a parsed JSON reply; empty if none is found."""
    if isinstance(content, list):
        return "; ".join(filter(None, map(_message, content)))
    if isinstance(content, dict):
        keys = ("detailedMessage", "message", "detail", "error", "errors")
        return next(filter(None, (_message(content.get(key)) for key in keys)), "")
    return content if isinstance(content, str) else ""


class Connection:
    def __init__(self, url: httpx.URL) -> None:
        self._timeout = _timeout()
        self._user = os.environ.get("STEPLIFT_USER", "")
        self._password = os.environ.get("STEPLIFT_PASSWORD", "")
        self._token = os.environ.get("STEPLIFT_TOKEN", "").strip()
        self._auth: httpx.Auth | None = None
        headers = {"user-agent": f"steplift/{__version__}"}
        if self._token:
            if not re.fullmatch("[!-~]+", self._token):
                raise StepliftError("STEPLIFT_TOKEN has a character that no token may have")
            headers["authorization"] = f"Bearer {self._token}"
        # No proxy can reach this machine's own loopback.
        local = re.fullmatch(r"localhost|::1|127(\.\d+){3}", url.host) is not None
        self._client = httpx.Client(
            headers=headers, timeout=self._timeout, trust_env=not local, verify=_certificates()
        )

    def close(self) -> None:
        self._client.close()

    def send(
        self,
        method: str,
        url: httpx.URL,
        headers: Mapping[str, str] | None = None,
        body: bytes | None = None,
        *,
        repeatable: bool = True,
        absent_ok: bool = False,
    ) -> HttpReply:
        """Send a request, with retries. `repeatable` means that sending it twice does no harm."""
        pauses = list(PAUSES)
        while True:
            try:
                reply = self._follow(method, url, headers or {}, body)
                break
            except _Transient as fault:
                if not pauses or not (repeatable or fault.harmless):
                    raise StepliftError(self._safe(fault.cause), shown(url)) from None
                time.sleep(max(pauses.pop(0), fault.pause))
        if 200 <= reply.status < 300 or (absent_ok and reply.status == 404):
            return reply
        refusal = Refusal(self._refusal(reply), shown(url))
        refusal.status = reply.status
        raise refusal

    def _follow(
        self, method: str, url: httpx.URL, headers: Mapping[str, str], body: bytes | None
    ) -> HttpReply:
        """Send a request, logging in if asked, and following redirects on the same server."""
        for _ in range(_REDIRECTS):
            reply = self._once(method, url, headers, body)
            if reply.status == 401 and self._user and not self._auth:
                # Only this reply tells whether the server takes Digest, which hides the password.
                digest = "digest " in reply.headers.get("www-authenticate", "").lower()
                scheme = httpx.DigestAuth if digest else httpx.BasicAuth
                self._auth = scheme(os.fsencode(self._user), os.fsencode(self._password))
                reply = self._once(method, url, headers, body)
            if reply.status in _TURNED_AWAY + _UNCERTAIN:
                pause = reply.headers.get("retry-after", "")
                raise _Transient(self._refusal(reply), reply.status in _TURNED_AWAY, pause)
            if reply.status not in (301, 302, 307, 308) or "location" not in reply.headers:
                return reply
            target = url.join(reply.headers["location"])
            if not _same_server(url, target):
                cause = f"it redirects to another server; if you trust it, give {shown(target)}"
                raise StepliftError(self._safe(cause), shown(url))
            url = target if target.query else target.copy_with(query=url.query or None)
        raise StepliftError("the server redirects too many times; check the URL", shown(url))

    def _once(
        self, method: str, url: httpx.URL, headers: Mapping[str, str], body: bytes | None
    ) -> HttpReply:
        """Send one request and read its whole reply, within the time limit."""
        deadline = time.monotonic() + self._timeout
        try:
            with self._client.stream(
                method, url, headers=headers, content=body, auth=self._auth
            ) as response:
                parts = []
                for part in response.iter_bytes():
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("")
                    parts.append(part)
                return HttpReply(response.status_code, response.headers, b"".join(parts))
        except httpx.TimeoutException:
            # To ask again would only give a struggling server the same work twice.
            cause = f"timed out after {self._timeout:g} s; STEPLIFT_TIMEOUT sets the limit"
            raise StepliftError(cause, shown(url)) from None
        except httpx.ConnectError as error:
            raise _Transient(f"cannot connect: {error}", True) from None
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError, NotImplementedError) as error:
            raise _Transient(f"the connection failed: {error}", False) from None

    def _refusal(self, reply: HttpReply) -> str:
        """The message for an error status, with the server's words and advice on credentials."""
        status = f"{reply.status} {httpx.codes.get_reason_phrase(reply.status)}".strip()
        said = self._safe(_words(reply))[:300]
        said = f": {said}" if said else ""
        names = "STEPLIFT_USER and STEPLIFT_PASSWORD, or STEPLIFT_TOKEN"
        if reply.status in (401, 403) and (self._auth or self._token):
            return f"the server refuses the credentials ({status}{said}); they come from {names}"
        if reply.status == 401:
            return f"the server wants credentials ({status}); they come from {names}"
        if reply.status == 403:
            cause = f"the server forbids this ({status}{said}); it did not ask for a password"
            return f"{cause}, so none was sent; if it takes a token, set STEPLIFT_TOKEN"
        return f"the server answered {status}{said}"

    def _safe(self, text: str) -> str:
        """A server's text made safe to print: without credentials or control characters."""
        basic = b64encode(os.fsencode(f"{self._user}:{self._password}")).decode()
        for secret in filter(None, (self._token, self._user and basic, self._password)):
            text = text.replace(secret, "***")
        return inert(text)
