"""The rules, one file for each family. A rule registers itself by standing at the top level of a file here."""

import sys
from functools import cache

from dublint import plugin_loader
from dublint.rules.rule import Rule

# A value meets the families in this order: first those that clean it, then those that explain why it is wrong, then
# those that say only that it is. Any other file, and any plug-in, comes after these.
_HEADINGS = {
    "characters": "Characters",
    "damage": "Spreadsheet damage and placeholders",
    "dates": "Dates",
    "identifiers": "Identifiers",
    "codes": "Languages, media types and sizes",
    "style": "House style",
    "names": "Names and places",
    "terms": "Term lists and patterns",
    "presence": "Required and repeated fields",
    "relations": "Rules across fields",
    "pages": "Compound objects",
    "dspace": "Importing into DSpace",
    "columns": "Columns",
    "across_records": "Across records",
    "reading": "Reading a file",
}


@cache
def rule_families() -> dict[str, list[Rule]]:
    """Each file's rules, from top to bottom, under its heading: for a file not named above, its docstring's summary."""
    rules: list[Rule] = list(plugin_loader.registered(plugin_loader.RULES).values())
    headings = {f"{__name__}.{module}": heading for module, heading in _HEADINGS.items()}
    for module, _ in (rule.defined_at for rule in rules):
        headings.setdefault(module, (sys.modules[module].__doc__ or module).strip().splitlines()[0].rstrip("."))
    families: dict[str, list[Rule]] = {heading: [] for heading in headings.values()}
    for rule in sorted(rules, key=lambda rule: rule.defined_at):
        families[headings[rule.defined_at.module]].append(rule)
    return families


@cache
def all_rules() -> dict[str, Rule]:
    """Every rule by its name, in the order in which a value meets them. It loads plug-ins, so not at import time."""
    return {rule.name: rule for family in rule_families().values() for rule in family}
