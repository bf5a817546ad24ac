"""The pages of compound objects."""

import re
from collections.abc import Sequence

from dublint.model import Record
from dublint.profile import templates
from dublint.rules.filling import render
from dublint.rules.presence import misplaced
from dublint.rules.rule import Example, FieldContext, Problem, RecordCheck, RecordContext, record_rule, suggested

_HEADER = "CDM_LVL\tCDM_LVL_NAME\tTitle\tSubject\tFile name\n0\t\tRiver survey\tFloods\t\n"
_TITLED = "level: both, page-template: '{object.dc.title}, p.{page}'"


def _compound(fails: bool, field: str, settings: str, page: str, fixed: str | None = None) -> Example:
    return Example(fails, field, "", fixed, settings, text=f"{_HEADER}1\t\t{page}\t1.jp2", file_name="survey.txt")


@record_rule(
    "page-level",
    "warning",
    _compound(True, "dc.subject", "level: object", "Page 1\tFloods"),
    _compound(False, "dc.subject", "level: object", "Page 1\t"),
)
def page_level(field: FieldContext) -> RecordCheck | None:
    """A page has a field whose `level` is `object`, or an object has one whose `level` is `page`."""
    if field.is_page and field.spec.level == "object":
        return misplaced(field, f"{field.label} is given on a page", "give it only for the whole object")
    if not field.is_page and field.spec.level == "page":
        return misplaced(field, f"{field.label} is given on a whole object", "give it only for pages")
    return None


@record_rule(
    "page-title",
    "warning",
    _compound(True, "dc.title", _TITLED, "Page 1\t", "River survey, p.001"),
    _compound(False, "dc.title", _TITLED, "River survey, p.001\t"),
)
def page_title(field: FieldContext) -> RecordCheck | None:
    """A page's value does not follow the field's `page-template`, or repeats that of an earlier page.

    Any page number of three or more digits passes. Pages whose object is uncertain are not checked.
    """
    template = field.spec.page_template
    if not template or not field.is_page:
        return None

    def check(record: Record, context: RecordContext) -> Sequence[Problem]:
        expected = render(template, field, record, context)
        if not expected or not context.page:
            return ()

        def expression(slot: str) -> str:
            return r"\d{3,}" if slot == "page" else re.escape(render(f"{{{slot}}}", field, record, context) or "")

        text = record.fields[field.name][0].text.strip()
        if not re.fullmatch(templates.as_regex(template, expression), text):
            problem = f"{field.label} of a page does not follow its object's"
        elif field.name in context.page.repeats:
            problem = f"{field.label} of a page repeats an earlier page's"
        else:
            return ()
        if text == expected:
            return [Problem(problem, "number the pages in order", None, 0)]
        return [Problem(problem, f"write “{expected}”", suggested(expected), 0)]

    return check
