"""dublint rules, and dublint explain"""

from typing import Annotated

import typer

from dublint.api import rules as api
from dublint.cli.options import rule_names


def rules(markdown: Annotated[bool, typer.Option("--markdown", help="Print the whole reference.")] = False) -> None:
    """List the rules."""
    print(api.markdown() if markdown else api.listing(), end="")


def explain(rule: Annotated[str, typer.Argument(autocompletion=rule_names, help="A rule's name.")]) -> None:
    """Say what a rule looks for and why, with examples."""
    print(api.explain(rule))
