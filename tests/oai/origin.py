"""A small OAI-PMH repository on loopback, which a test can make misbehave."""

import threading
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import escape

NAMESPACES = {
    "oai_dc": "http://www.openarchives.org/OAI/2.0/oai_dc/",
    "dim": "http://www.dspace.org/xmlns/dspace/dim",
    "qdc": "http://dspace.org/qualifieddc/",
    "marc": "http://www.loc.gov/MARC21/slim",
}
_DC = 'xmlns:dc="http://purl.org/dc/elements/1.1/"'
_PAYLOADS = {
    "oai_dc": f'<o:dc xmlns:o="{{0}}" {_DC}><dc:title>{{1}}</dc:title></o:dc>',
    "qdc": f'<q:qualifieddc xmlns:q="{{0}}" {_DC}><dc:title>{{1}}</dc:title></q:qualifieddc>',
    "dim": '<dim xmlns="{0}"><field mdschema="dc" element="title">{1}</field></dim>',
    "marc": '<record xmlns="{0}"><datafield tag="245"><subfield code="a">{1}</subfield></datafield></record>',
}


@dataclass
class Reply:
    body: bytes | str = b""
    status: int = 200
    headers: dict = field(default_factory=dict)


@dataclass
class Held:
    title: str | None  # None if it is deleted
    datestamp: str = "2020-01-01T00:00:00Z"
    sets: tuple = ()
    about: str = ""


class Origin:
    """`meddle(arguments)` may return a Reply or a body to send in place of the right answer."""

    def __init__(self, count=6, tls=None):
        self.records = {
            f"oai:quay:{n}": Held(f"Chart {n}", f"2020-01-01T00:{n % 60:02}:00Z") for n in range(1, count + 1)
        }
        self.page_size = 3
        self.now = "2020-06-01T12:00:00Z"
        self.formats = ["oai_dc"]
        self.granularity = "YYYY-MM-DDThh:mm:ssZ"
        self.deletions = "persistent"
        self.announced = None  # in place of the list's true size
        self.meddle = lambda arguments: None
        self.asked = []
        self.headers = []
        self._lists = {}
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.origin = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}/oai"
        threading.Thread(target=self._server.serve_forever, args=[0.005], daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def lists(self):
        return [arguments for arguments in self.asked if arguments.get("verb") == "ListRecords"]

    def start_of(self, arguments):
        """How many records come before the page that is asked for."""
        return self._lists[arguments["resumptionToken"]][1] if "resumptionToken" in arguments else 0

    def envelope(self, body):
        head = f"<responseDate>{self.now}</responseDate><request>{self.url}</request>"
        return f'<?xml version="1.0"?><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">{head}{body}</OAI-PMH>'

    def error(self, code):
        return self.envelope(f'<error code="{code}"/>')

    def answer(self, arguments):
        verb = arguments["verb"]
        if arguments.get("metadataPrefix", "oai_dc") not in self.formats:
            return self.error("cannotDisseminateFormat")
        body = getattr(self, f"_{verb}")(arguments)
        if not body:
            return self.error("idDoesNotExist" if verb == "GetRecord" else "noRecordsMatch")
        return self.envelope(f"<{verb}>{body}</{verb}>")

    def _Identify(self, arguments):
        return f"<deletedRecord>{self.deletions}</deletedRecord><granularity>{self.granularity}</granularity>"

    def _ListMetadataFormats(self, arguments):
        return "".join(
            f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix>"
            f"<metadataNamespace>{NAMESPACES[prefix]}</metadataNamespace></metadataFormat>"
            for prefix in self.formats
        )

    def _ListSets(self, arguments):
        specs = {spec for held in self.records.values() for spec in held.sets}
        return "".join(f"<set><setSpec>{spec}</setSpec></set>" for spec in sorted(specs))

    def _GetRecord(self, arguments):
        identifier = arguments["identifier"]
        return identifier in self.records and self.record(identifier, arguments["metadataPrefix"])

    def _ListRecords(self, arguments):
        first, start = self._lists[arguments["resumptionToken"]] if "resumptionToken" in arguments else (arguments, 0)
        until = first.get("until", "9")
        listed = [
            identifier
            for identifier, held in self.records.items()
            if first.get("from", "") <= held.datestamp and held.datestamp[: len(until)] <= until
            if "set" not in first or first["set"] in held.sets
        ]
        end = start + self.page_size
        show = self.header if arguments["verb"] == "ListIdentifiers" else self.record
        page = "".join(show(identifier, first["metadataPrefix"]) for identifier in listed[start:end])
        # Clients have been known to take such a token apart.
        token = f"set=a&n={end}+x %2F{len(self._lists)}" if end < len(listed) else ""
        self._lists[token] = (first, end)
        size = f'completeListSize="{self.announced or len(listed)}"'
        return page and page + f"<resumptionToken {size}>{escape(token)}</resumptionToken>" * bool(token or start)

    _ListIdentifiers = _ListRecords

    def header(self, identifier, prefix):
        held = self.records[identifier]
        sets = "".join(f"<setSpec>{spec}</setSpec>" for spec in held.sets)
        status = ' status="deleted"' * (held.title is None)
        parts = f"<identifier>{identifier}</identifier><datestamp>{held.datestamp}</datestamp>{sets}"
        return f"<header{status}>{parts}</header>"

    def record(self, identifier, prefix):
        held = self.records[identifier]
        payload = _PAYLOADS[prefix].format(NAMESPACES[prefix], held.title)
        metadata = f"<metadata>{payload}</metadata>{held.about}" * (held.title is not None)
        return f"<record>{self.header(identifier, prefix)}{metadata}</record>"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        origin = self.server.origin
        arguments = dict(parse_qsl(urlsplit(self.path).query))
        origin.asked.append(arguments)
        origin.headers.append(self.headers)
        reply = origin.meddle(arguments) or origin.answer(arguments)
        reply = reply if isinstance(reply, Reply) else Reply(reply)
        body = reply.body.encode() if isinstance(reply.body, str) else reply.body
        with suppress(ConnectionError):
            self.send_response(reply.status)
            length = {"Content-Length": len(body)} if isinstance(body, bytes) else {}
            for name, value in (length | reply.headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            for chunk in [body] if isinstance(body, bytes) else body:
                self.wfile.write(chunk)

    def log_message(self, *arguments):
        pass


def on_next_page(reply):
    """Meddling with every request that has a token."""
    return lambda arguments: reply if "resumptionToken" in arguments else None
