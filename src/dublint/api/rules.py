"""The rules, and their reference."""

from dublint.checking.options import CheckOptions
from dublint.reports.rule_reference import explanation, listing, markdown
from dublint.rules import RULES

__all__ = ["RULES", "listing", "markdown"]


def explain(name: str) -> str:
    """What a rule looks for and why, with examples. An unknown name is refused with the nearest known one."""
    (name,) = CheckOptions(select=(name.lower(),)).select
    return "\n".join(explanation(RULES[name]))
