"""The rules, one file for each family. A rule registers itself by standing at the top level of a file below."""

import sys
from functools import cache

from dublint import plugin_loader
from dublint.rules.rule import Rule

# A value meets the families in this order: first those that clean it, then those that explain why it is wrong, then
# those that say only that it is. The common faults and the habits follow, so as to hide no error.
# Any other file, and any plug-in, comes after these.
_HEADINGS = {
    "characters": "Characters",
    "damage": "Spreadsheet damage and placeholders",
    "dates": "Dates",
    "identifiers": "Identifiers",
    "codes": "Languages, media types and sizes",
    "style": "House style",
    "names": "Names and places",
    "terms": "Term lists and patterns",
    "common_faults.placeholders": "Placeholders and test values in any field",
    "common_faults.text_damage": "Damaged text",
    "common_faults.cut_text": "Text that was cut short",
    "common_faults.titles": "Capitals, and titles that say nothing",
    "common_faults.names": "What a name field should not hold",
    "common_faults.addresses": "Addresses and numbers in general fields",
    "common_faults.rights": "Rights statements and licences",
    "common_faults.item_types": "Types of item",
    "common_faults.eu_repo": "OpenAIRE's terms",
    "common_faults.media": "Formats and extents",
    "common_faults.languages": "Vague, mixed or wrong languages",
    "common_faults.unlikely_dates": "Unlikely dates",
    "common_faults.several_values": "Several values in one",
    "common_faults.wrong_field": "Values in the wrong field",
    "common_faults.repeated_fields": "Fields that repeat or contradict each other",
    "habits.usual_fields": "Fields that like records have",
    "habits.names": "Names against their column's habit",
    "habits.outliers": "Values unlike the rest of their column",
    "habits.shapes": "Codes and dates unlike the rest of their column",
    "habits.unusual_addresses": "Addresses unlike the rest of their column",
    "habits.misspellings": "Misspelt words",
    "habits.sameness": "Values that should tell records apart",
    "habits.shifted_cells": "Values in another column than their fellows",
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
