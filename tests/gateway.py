"""A stand-in for the network between a rig and the site, on loopback."""

import gzip
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Gateway:
    """`answer(method, path, body)` gives a status and JSON, or None to drop the connection."""

    def __init__(self, answer):
        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                data = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                try:
                    body = json.loads(
                        gzip.decompress(data) if self.headers["Content-Encoding"] else data
                    )
                except (ValueError, EOFError):
                    return  # The client was killed mid-request.
                if reply := answer(self.command, self.path, body):
                    self.send_response(reply[0])
                    if reply[1] is not None:
                        self.send_header("FatigueDB-Bench", "1")
                    self.end_headers()
                    self.wfile.write(json.dumps(reply[1]).encode())

            do_PUT = do_POST

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self._server.handle_error = lambda *_: None
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
