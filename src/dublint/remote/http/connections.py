"""HTTP clients that go by this computer's proxy settings and trust its certificates."""

import ssl
from contextlib import suppress
from functools import cache
from ipaddress import ip_address, ip_network
from urllib.request import getproxies, proxy_bypass

import certifi
import httpx
import truststore

from dublint.remote.http.errors import Stop


class Connections:
    """One client for each way out, since a redirect may lead to a host that needs another."""

    def __init__(self, timeout: httpx.Timeout, headers: dict[str, str]) -> None:
        self._timeout, self._headers = timeout, headers
        self._clients: dict[str | None, httpx.Client] = {}

    def client_for(self, url: httpx.URL) -> httpx.Client:
        """Raises Stop if the proxy that is set for this address can't be used."""
        proxy = _proxy_for(url)
        if proxy not in self._clients:
            try:
                # httpx's own reading of the settings fails on some that other programs take, such as [::1].
                self._clients[proxy] = httpx.Client(
                    verify=_certificates(), timeout=self._timeout, headers=self._headers, proxy=proxy, trust_env=False
                )
            except (ValueError, httpx.InvalidURL) as error:
                # The error's text may hold the proxy's password.
                setting = f"{url.scheme.upper()}_PROXY or ALL_PROXY"
                raise Stop(f"the proxy in {setting} is no http, https or socks5 address") from error
        return self._clients[proxy]

    def close(self) -> None:
        """Close every client."""
        for client in self._clients.values():
            client.close()


@cache
def _certificates() -> ssl.SSLContext:
    """The system's, where a campus installs its own, and the usual public ones. They are slow to load."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())
    return context


def _proxy_for(url: httpx.URL) -> str | None:
    settings = getproxies()
    proxy = settings.get(url.scheme) or settings.get("all")
    if not proxy or proxy_bypass(url.netloc.decode("ascii")) or _is_listed(url.host, settings.get("no", "")):
        return None
    return proxy.replace("socks://", "socks5://", 1) if "://" in proxy else f"http://{proxy}"


def _is_listed(host: str, exceptions: str) -> bool:
    """For what Python's own test leaves out: addresses such as ::1 and 10.0.0.0/8, and names with a wildcard."""
    for entry in (entry.strip().lower() for entry in exceptions.split(",")):
        if entry == "*" or (entry.startswith("*.") and host.endswith(entry[1:])):
            return True
        with suppress(ValueError):
            if ip_address(host) in ip_network(entry.strip("[]"), strict=False):
                return True
    return False
