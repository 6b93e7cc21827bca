"""A proxy on loopback in front of a real server. Like Tomcat, it keeps 1,000 form parameters."""

import threading
from contextlib import contextmanager
from copy import copy
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

_OWN = ("connection", "content-length", "transfer-encoding", "accept-encoding", "host")


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def relay(self):
        self.body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.is_change = "graph=" in self.path
        if "urlencoded" in self.headers.get("content-type", ""):
            self.body = b"&".join(self.body.split(b"&")[:1000])
        seen = copy(self)  # One handler serves a whole connection.
        self.server.requests.append(seen)
        if status := self.server.fault(self):
            return self.reply(status, [], b"")
        behind = HTTPConnection(self.server.behind)
        headers = {name: value for name, value in self.headers.items() if name.lower() not in _OWN}
        behind.request(self.command, self.path, self.body, headers)
        answer = behind.getresponse()
        seen.reply_body = answer.read()
        self.reply(answer.status, answer.getheaders(), seen.reply_body)
        behind.close()

    do_POST = do_PUT = do_DELETE = relay

    def reply(self, status, headers, body):
        self.send_response_only(status)
        for name, value in headers:
            if name.lower() not in _OWN:
                self.send_header(name, value)
        self.send_header("content-length", len(body))
        self.end_headers()
        self.wfile.write(body)


@contextmanager
def front(endpoint):
    """Its `fault` sees each request first, and may give a status to answer with."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.behind, server.requests, server.fault = urlsplit(endpoint).netloc, [], lambda _: None
        server.url = endpoint.replace(server.behind, f"127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()
