"""dublint staff"""

import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dublint.cli.serve import OwnCatalog, catalog_folder
from dublint.model import DublintError

if TYPE_CHECKING:
    from dublint.api.workspace import Accounts

app = typer.Typer(help="Keep the accounts that staff sign in with when the web pages are shared.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="The account's name.")]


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


@app.command()
def add(name: Name, catalog: OwnCatalog = None) -> None:
    """Make an account. Its password is asked for, or read from standard input."""
    with _accounts(catalog, may_be_new=True) as accounts:
        if name.casefold() in accounts.names():
            raise DublintError(f"There is already an account “{name}”. `dublint staff password` resets it.")
        accounts.set_password(name, _new_password())
    print(f"{name} can now sign in.")


@app.command()
def password(name: Name, catalog: OwnCatalog = None) -> None:
    """Give an account a new password, which also unlocks it and signs it out."""
    with _accounts(catalog) as accounts:
        if name.casefold() not in accounts.names():
            raise DublintError(f"There is no account “{name}”. `dublint staff add` makes one.")
        accounts.set_password(name, _new_password())
    print(f"{name} has a new password.")


@app.command()
def remove(name: Name, catalog: OwnCatalog = None) -> None:
    """Remove an account, and sign it out."""
    with _accounts(catalog) as accounts:
        accounts.remove(name)
    print(f"{name} can no longer sign in.")


@app.command("list")
def list_accounts(catalog: OwnCatalog = None) -> None:
    """List the accounts."""
    with _accounts(catalog) as accounts:
        print("\n".join(accounts.names()) or "There are no accounts yet.")
