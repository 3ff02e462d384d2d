"""Static hosts on localhost, like those that a lecturer would use."""

import gzip
import threading
from contextlib import contextmanager
from functools import cache
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

SITE = Path(__file__).parents[2] / "build" / "site"
ROOM = "classroom.test"  # the tests' browser finds it on this machine, but does not trust it
COMPRESSED = (".html", ".js", ".css", ".json", ".ipynb", ".wasm", ".svg")


@cache
def _gzipped(content):
    return gzip.compress(content, 6)


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        host = self.server
        name = self.path.partition("?")[0]
        if not name.startswith(host.prefix):
            host.missing.append(name)
            return self.send_error(404)
        name = name.removeprefix(host.prefix) + "index.html" * name.endswith("/")
        path = Path(self.translate_path(name))
        if name not in host.replaced and not path.is_file():
            host.missing.append(name)
            return self.send_error(404)
        content = host.replaced[name] if name in host.replaced else path.read_bytes()
        sent = _gzipped(content) if name.endswith(COMPRESSED) else content
        host.served.append((name, len(content), len(sent)))
        self.send_response(200)
        self.send_header("Content-Type", self.guess_type(name))
        self.send_header("Content-Length", str(len(sent)))
        self.send_header("Cache-Control", "max-age=600")
        self.send_header("Access-Control-Allow-Origin", "*")
        if sent is not content:
            self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        self.wfile.write(sent)

    def log_message(self, *arguments):
        pass


class Host(ThreadingHTTPServer):
    """Serves a folder under a prefix, and keeps count. `replaced` overrides files by name."""

    request_queue_size = 64

    def __init__(self, folder, prefix):
        super().__init__(("127.0.0.1", 0), lambda *a: Handler(*a, directory=str(folder)))
        self.prefix, self.replaced, self.served, self.missing = prefix, {}, [], []
        self.address = f"http://127.0.0.1:{self.server_port}{prefix}"

    def megabytes(self):
        """What has been served: as the files are, and as they were sent."""
        return [sum(entry[column] for entry in self.served) / 1e6 for column in (1, 2)]

    def handle_error(self, request, client_address):
        """A browser drops its connection whenever it no longer wants a picture."""


@contextmanager
def serve(folder, prefix):
    with Host(folder, prefix) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        try:
            yield host
        finally:
            host.shutdown()
