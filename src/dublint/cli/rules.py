"""dublint rules, and dublint explain"""

from typing import Annotated

import typer

from dublint.checking.options import CheckOptions
from dublint.cli.options import rule_names
from dublint.reports import rule_reference
from dublint.rules import FAMILIES, RULES


def rules(markdown: Annotated[bool, typer.Option("--markdown", help="Print the whole reference.")] = False) -> None:
    """List the rules."""
    if markdown:
        print(rule_reference.markdown(), end="")
        return
    for family, members in FAMILIES.items():
        print(family)
        for rule in members:
            print(f"  {rule.name:22}{rule.severity + '*' * rule.opt_in:10}{rule.summary}")
        print()
    print("* Off until a profile names it. For a rule's reasons and examples: dublint explain RULE")


def explain(rule: Annotated[str, typer.Argument(autocompletion=rule_names, help="A rule's name.")]) -> None:
    """Say what a rule looks for and why, with examples."""
    (name,) = CheckOptions(select=(rule.lower(),)).select
    print("\n".join(rule_reference.explanation(RULES[name])))
