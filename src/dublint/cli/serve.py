"""dublint serve"""

import socket
import sys
from pathlib import Path
from typing import Annotated

import typer

from dublint.api.text import command_line
from dublint.cli.findings import remark
from dublint.model import DublintError

USUAL_PORT = 8000

OwnCatalog = Annotated[
    Path | None,
    typer.Option(
        "--catalog",
        metavar="DIR",
        envvar="DUBLINT_CATALOG",
        help="The catalog's folder. Without it, Dublint keeps one for you.",
    ),
]


def catalog_folder(given: Path | None) -> Path:
    """The folder that --catalog names, or else the user's own."""
    from platformdirs import user_data_path

    return given or user_data_path("dublint", appauthor=False) / "catalog"


def serve(
    catalog: OwnCatalog = None,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help=f"Without it: {USUAL_PORT}, or any free one.")
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but this machine's own needs staff accounts.")
    ] = "127.0.0.1",
    public_url: Annotated[
        str | None, typer.Option(help="The site's address behind a reverse proxy. Staff must then sign in.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the workbench in a web browser.")] = True,
) -> None:
    """Open the workbench, the catalog and OAI-PMH in a web browser."""
    import uvicorn

    from dublint.web.app import create_app
    from dublint.web.site import Site

    folder = catalog_folder(catalog)
    with _listen(host, port) as listener:
        site = Site(folder, host, public_url)
        try:
            app = create_app(site)
            name = {"0.0.0.0": socket.gethostname(), "::": socket.gethostname()}.get(
                host, f"[{host}]" if ":" in host else host
            )
            address = f"http://{name}:{listener.getsockname()[1]}/"
            remark(f"Dublint is at {address} and keeps its work in {folder}. Press Ctrl+C to stop it.")
            if site.shared and not site.accounts.names():
                adding = command_line(["dublint", "staff", "add", "NAME", "--catalog", folder])
                remark(f"Only the public catalog can be used until there is a staff account: {adding}")
            if browser and not site.shared and sys.stderr.isatty():
                typer.launch(address)
            config = uvicorn.Config(
                app, log_level="warning", server_header=False, ws="none", timeout_graceful_shutdown=5
            )
            uvicorn.Server(config).run([listener])
        except KeyboardInterrupt:
            pass
        finally:
            site.close()


def _listen(host: str, port: int | None) -> socket.socket:
    """Listening starts at once, so a browser that is opened now waits for the first page."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, USUAL_PORT if port is None else port), family=family)
    except (OSError, UnicodeError) as error:
        if port is None:
            return _listen(host, 0)
        cause = getattr(error, "strerror", None) or error
        raise DublintError(f"Could not listen on {host}, port {port}: {cause}. Try another --port or --host.") from None
    # Without it, each answer on a kept connection waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
