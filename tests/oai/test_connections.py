"""Proxies and certificates. Every server here is the test's own, on loopback."""

import os
import select
import shutil
import socket
import socketserver
import ssl
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

from tests.oai.origin import Origin


@pytest.fixture(autouse=True)
def _without_this_computers_proxies(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


class _Socks(socketserver.BaseRequestHandler):
    """SOCKS 5 without a password. Whatever is asked for, it connects to the one repository."""

    def handle(self):
        client = self.request
        client.recv(257)
        client.sendall(b"\x05\x00")
        self.server.requests.append(client.recv(262))
        client.sendall(b"\x05\x00\x00\x01" + bytes(6))
        with socket.create_connection(self.server.target) as target:
            while ready := select.select([client, target], [], [], 10)[0]:
                if not (data := ready[0].recv(65536)):
                    break
                (target if ready[0] is client else client).sendall(data)


class _NoSocks(socketserver.BaseRequestHandler):
    def handle(self):
        self.request.recv(257)
        self.request.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")


@contextmanager
def listening(handler, origin):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), handler) as server:
        server.daemon_threads, server.requests, server.target = True, [], origin._server.server_address
        threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
        yield server, f"127.0.0.1:{server.server_address[1]}"
        server.shutdown()


@pytest.mark.parametrize("scheme", ["socks5", "socks5h", "socks"])
def test_a_harvest_goes_through_a_socks_proxy(origin, harvest, titles, monkeypatch, scheme):
    with listening(_Socks, origin) as (proxy, address):
        monkeypatch.setenv("ALL_PROXY", f"{scheme}://{address}")
        harvest()
    assert (len(titles()), len(proxy.requests)) == (6, len(origin.asked))


@pytest.mark.parametrize("exceptions", ["localhost,[::1],127.0.0.1", "::1, 127.0.0.0/8", "[::1]:8080,*"])
def test_a_listed_host_is_reached_without_the_proxy(origin, harvest, titles, monkeypatch, exceptions):
    with listening(_Socks, origin) as (proxy, address):
        monkeypatch.setenv("ALL_PROXY", f"socks5://{address}")
        monkeypatch.setenv("NO_PROXY", exceptions)
        harvest()
    assert (len(titles()), proxy.requests) == (6, [])


@pytest.mark.parametrize(("scheme", "cause"), [("socks4", "is no http, https or socks5"), ("socks5", "SOCKS proxy")])
def test_a_proxy_that_cannot_be_used_is_named_without_its_password(origin, harvest, monkeypatch, scheme, cause):
    with listening(_NoSocks, origin) as (_, address):
        monkeypatch.setenv("ALL_PROXY", f"{scheme}://ada:secret@{address}")
        shortfall = harvest().outcome.shortfall()
    assert (cause in shortfall, "secret" in shortfall) == (True, False)


@pytest.mark.skipif(not shutil.which("openssl") or sys.platform != "linux", reason="needs openssl, and Linux's store")
def test_a_certificate_of_the_systems_is_trusted_and_no_other(tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "store" / "campus.pem"
    certificate.parent.mkdir()
    request = [
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-subj",
        "/CN=Campus",
        "-addext",
        "subjectAltName=IP:127.0.0.1",
    ]
    subprocess.run(["openssl", *request, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    subprocess.run(["openssl", "rehash", certificate.parent], check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    origin = Origin(tls=context)

    def check(**settings):
        command = [sys.executable, "-m", "dublint", "harvest", origin.url, "--retries", "0", "-o", tmp_path / "a.jsonl"]
        done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True, check=False)
        return done.stdout + done.stderr

    try:
        assert "certificate" in check().lower()
        # This is where OpenSSL looks for the system's own.
        assert "6 records" in check(SSL_CERT_DIR=str(certificate.parent))
    finally:
        origin.close()
