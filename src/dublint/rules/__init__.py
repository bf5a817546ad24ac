"""The rules, one file for each family."""

from dublint.rules import (
    across_records,
    characters,
    codes,
    columns,
    damage,
    dates,
    dspace,
    identifiers,
    names,
    pages,
    presence,
    reading,
    relations,
    style,
    terms,
)
from dublint.rules.rule import Rule

# A value meets the rules in this order: first those that clean it, then those that explain why it is wrong, then
# those that say only that it is.
FAMILIES: dict[str, tuple[Rule, ...]] = {
    "Characters": characters.RULES,
    "Spreadsheet damage and placeholders": damage.RULES,
    "Dates": dates.RULES,
    "Identifiers": identifiers.RULES,
    "Languages, media types and sizes": codes.RULES,
    "House style": style.RULES,
    "Names and places": names.RULES,
    "Term lists and patterns": terms.RULES,
    "Required and repeated fields": presence.RULES,
    "Rules across fields": relations.RULES,
    "Compound objects": pages.RULES,
    "Importing into DSpace": dspace.RULES,
    "Columns": columns.RULES,
    "Across records": across_records.RULES,
    "Reading a file": reading.RULES,
}
RULES: dict[str, Rule] = {rule.name: rule for family in FAMILIES.values() for rule in family}


def all_rules() -> dict[str, Rule]:
    """Every rule by its name, plug-ins' too, in the order in which a value meets them."""
    return RULES


def rule_families() -> dict[str, tuple[Rule, ...]]:
    """The rules under the heading of each family."""
    return FAMILIES
