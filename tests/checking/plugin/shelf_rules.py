"""Shelf marks."""

from dublint.rules.characters import white_space  # noqa: F401 - naming another family's rule must not move it
from dublint.rules.rule import Problem, record_rule, safe, value_rule


@value_rule("shelf-mark", "warning")
def shelf_mark(field):
    """A shelf mark is in small letters."""

    def check(text):
        if text == "no such shelf":
            raise LookupError(text)
        return Problem("A shelf mark is in small letters", fix=safe(text.upper())) if text.islower() else None

    return check if field.name == "dc.identifier.other" else None


@record_rule("a-shelf-for-maps", "note", when="empty")
def shelf_for_maps(field):
    """A map has no shelf mark."""

    def check(record, context):
        return [Problem("A map has no shelf mark")] if record.first("dc.type") == "Map" else []

    return check if field.name == "dc.identifier.other" else None
