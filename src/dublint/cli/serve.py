"""dublint serve, and dublint staff for its accounts"""

import socket
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dublint.api.reports import command_line
from dublint.cli.output import remark
from dublint.model import DublintError

if TYPE_CHECKING:
    from dublint.api.workspace import Accounts

staff = typer.Typer(
    help="Keep the accounts that staff sign in with when the web pages are shared.", no_args_is_help=True
)

Name = Annotated[str, typer.Argument(help="The account's name.")]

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


@contextmanager
def _accounts(catalog: Path | None, may_be_new: bool = False) -> Iterator["Accounts"]:
    from dublint.api.workspace import Workspace

    if catalog and not catalog.exists() and not may_be_new:
        raise DublintError.at(catalog, "there is no such folder. Name the catalog's folder with --catalog.")
    with closing(Workspace(catalog_folder(catalog))) as workspace:
        yield workspace.accounts


def _new_password() -> str:
    """Never an option, which other users could read in the list of processes."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")


@staff.command()
def add(name: Name, catalog: OwnCatalog = None) -> None:
    """Make an account. Its password is asked for, or read from standard input."""
    with _accounts(catalog, may_be_new=True) as accounts:
        if name.casefold() in accounts.names():
            raise DublintError(f"There is already an account “{name}”. `dublint staff password` resets it.")
        accounts.set_password(name, _new_password())
    print(f"{name} can now sign in.")


@staff.command()
def password(name: Name, catalog: OwnCatalog = None) -> None:
    """Give an account a new password, which also unlocks it and signs it out."""
    with _accounts(catalog) as accounts:
        if name.casefold() not in accounts.names():
            raise DublintError(f"There is no account “{name}”. `dublint staff add` makes one.")
        accounts.set_password(name, _new_password())
    print(f"{name} has a new password.")


@staff.command()
def remove(name: Name, catalog: OwnCatalog = None) -> None:
    """Remove an account, and sign it out."""
    with _accounts(catalog) as accounts:
        accounts.remove(name)
    print(f"{name} can no longer sign in.")


@staff.command("list")
def list_accounts(catalog: OwnCatalog = None) -> None:
    """List the accounts."""
    with _accounts(catalog) as accounts:
        print("\n".join(accounts.names()) or "There are no accounts yet.")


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
