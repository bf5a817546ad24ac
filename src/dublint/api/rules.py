"""The rules, and their reference."""

from dublint.checking.options import CheckOptions
from dublint.reports.rule_reference import explanation, listing, markdown
from dublint.rules import all_rules
from dublint.rules.reading import encoding_guess, partial_harvest, skipped_content, uncertain_pages, unreadable_record

__all__ = ["all_rules", "encoding_guess", "listing", "markdown", "unreadable_record"]

# Notes on how a file was read. A user has to see them even where other notes are only counted.
READING_NOTES = tuple(rule.name for rule in (encoding_guess, uncertain_pages, skipped_content, partial_harvest))


def explain(name: str) -> str:
    """What a rule looks for and why, with examples. An unknown name is refused with the nearest known one."""
    (name,) = CheckOptions(select=(name.lower(),)).select
    return "\n".join(explanation(all_rules()[name]))
