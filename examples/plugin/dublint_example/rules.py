"""The museum's own rules."""

from dublint.plugins import FieldContext, Problem, ValueCheck, fails, passes, safe, value_rule

OLD, NEW = "http://old.museum.example/", "https://museum.example/"


@value_rule(
    "old-address",
    "warning",
    fails("dc.relation", "http://old.museum.example/oars", fixed="https://museum.example/oars"),
    passes("dc.relation", "https://museum.example/oars"),
)
def old_address(field: FieldContext) -> ValueCheck:
    """A link leads to the museum's former web site.

    Every page has the same path on the new site, so the fix is safe.
    """

    def check(text: str) -> Problem | None:
        if OLD not in text:
            return None
        return Problem(f"{field.label} links to the old web site", f"use {NEW}", safe(text.replace(OLD, NEW)))

    return check
