"""A real HTTP server on loopback that serves invented OurAirports files, well or badly."""

import gzip
import hashlib
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

HEADER = (
    "id,ident,type,name,latitude_deg,longitude_deg,continent,iso_country,iso_region,"
    "municipality,scheduled_service\n"
)
REGIONS = "code,name\nCA-QC,Québec\nCA-ON,Ontario\nNA-KH,Khomas\n".encode()
COUNTRIES = b"code,name,continent\nCA,Canada,NA\nNA,Namibia,AF\n"


def airports(count=60, name="Aéroport"):
    places = [("NA", "CA", "CA-QC"), ("NA", "CA", "CA-ON"), ("AF", "NA", "NA-KH")]
    rows = (
        f"{i},T-{i:05},small_airport,{name} {i},{40 + i % 100 / 10},{-70 - i % 70 / 10},"
        f"{','.join(places[i % 3])},Town {i},yes\n"
        for i in range(count)
    )
    return (HEADER + "".join(rows)).encode()


def runways(count=60, feet=5000):
    rows = (f"{i},T-{i:05},{feet + 10 * i},ASP,0\n" for i in range(count))
    return ("id,airport_ident,length_ft,surface,closed\n" + "".join(rows)).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.rpartition("/")[2]
        self.server.requests.append((name, self.headers))
        planned = self.server.faults.get(name)
        fault = (planned.pop(0) if planned else None) if isinstance(planned, list) else planned
        with suppress(OSError):
            if fault and not self.path.startswith("/moved/"):
                fault(self)
            elif name in self.server.files:
                self.serve(self.server.files[name])
            else:
                self.start(404)

    def serve(self, body):
        etag = f'"{hashlib.sha256(body).hexdigest()}"'
        if self.headers.get("If-None-Match") == etag:
            self.start(304)
            return
        self.server.sent.append(self.path.rpartition("/")[2])
        headers = {"ETag": etag, "Last-Modified": "Tue, 03 Mar 2020 10:00:00 GMT"}
        if self.server.compress:
            body, headers["Content-Encoding"] = gzip.compress(body), "gzip"
        self.start(200, headers | {"Content-Type": "text/csv", "Content-Length": len(body)})
        self.wfile.write(body)

    def start(self, status, headers=None):
        self.send_response(status)
        for key, value in (headers or {}).items():
            self.send_header(key, str(value))
        self.end_headers()

    def repeat(self, chunk, pause):
        while not self.server.closing.wait(pause):
            self.wfile.write(chunk)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    """`faults` maps a file to a function of the handler, or to a list that is used up in turn."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/"
        self.files = {
            "airports.csv": airports(),
            "regions.csv": REGIONS,
            "countries.csv": COUNTRIES,
            "runways.csv": runways(),
        }
        self.faults, self.requests, self.sent = {}, [], []
        self.compress = False
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.closing.set()
        self.shutdown()
        self.server_close()


def status(code, **headers):
    return lambda handler: handler.start(code, {k.replace("_", "-"): v for k, v in headers.items()})


def body(content):
    return lambda handler: handler.serve(content)


def unsized(content):
    """Without a length, a client cannot tell a dropped connection from the end."""

    def respond(handler):
        handler.start(200)
        handler.wfile.write(content)

    return respond


def dropped(handler):
    handler.start(200, {"Content-Length": len(airports())})
    handler.wfile.write(airports()[:-200])


def dropped_chunk(handler):
    handler.start(200, {"Transfer-Encoding": "chunked"})
    handler.wfile.write(b"%x\r\n%b\r\n" % (len(airports(59)), airports(59)))


def hung_up(handler):
    handler.close_connection = True


def silent(handler):
    handler.server.closing.wait()


def stalled(handler):
    handler.start(200)
    handler.wfile.write(airports())
    handler.server.closing.wait()


def trickle(handler):
    handler.start(200)
    handler.repeat(b"x", 0.02)


def trickling_headers(handler):
    handler.wfile.write(b"HTTP/1.0 200 OK\r\nX-Slow: ")
    handler.repeat(b"x", 0.02)


def endless(handler):
    handler.start(200)
    handler.repeat(airports(1000), 0)


def endless_redirect(handler):
    handler.start(302, {"Location": "/moved" + handler.path})
    handler.repeat(b"x" * 1000, 0.001)


def loop(handler):
    handler.start(302, {"Location": handler.path})


def packed(content):
    def respond(handler):
        handler.start(200, {"Content-Encoding": "gzip"})
        handler.wfile.write(content)

    return respond
