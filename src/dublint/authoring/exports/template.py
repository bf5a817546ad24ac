"""A cataloguing template: a workbook that guides the typing, and that remembers its profile."""

import base64
import io
import textwrap
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dublint.authoring import sentences
from dublint.authoring.draft import standalone_yaml
from dublint.authoring.exports.base import ExportedFile, Omission, contexts_about, entered_fields, narrowed, omissions
from dublint.formats.tables.headings import read_heading
from dublint.io.tables.grid import column_letter
from dublint.io.tables.workbook import MAX_ROWS, SETTINGS_SHEET, TemplateSettings, shortened, write_text
from dublint.model import DublintError
from dublint.profile import FieldSpec, Profile, is_builtin, parse_profile

ROWS_WITH_DEFAULTS = 200

_RECORDS, _GUIDANCE, _LISTS = "Records", "Guidance", "Lists"
_FILE_NAME = "File name"
_FILE_HELP = "The name of the item's file, with its extension."
_ON_ROWS = (
    f"Describe one item in each row of the sheet “{_RECORDS}”. Columns marked * are required. Point at a heading "
    "to see its help. Paste with “Values only”, so that the cells stay text and dates and numbers stay as typed."
)
_ON_DEFAULTS = (
    "Some columns are filled in for you. Change them where they are wrong. Rows that you leave alone are ignored."
)
_ON_CHECKING = "When you have finished, check the file with: dublint check FILE.xlsx"
_LONGEST_CELL = 30_000  # within what Excel allows
_PROMPT_TITLE, _PROMPT = 32, 255  # Excel's limits
_UNSAID = (*sentences.PRESENCE, "separator", "level", "template", "page-template", "differs-from-default")
_WIDTHS = {"title": 44, "prose": 44, "date": 16, "uri": 34, "name": 26, "organization": 30, "subject": 30}
_GUIDANCE_COLUMNS = {"Column": 24, "Obligation": 26, "What it holds": 40, "How to fill it in": 64, "Examples": 40}
_HEADING = {"bold": True, "text_wrap": True, "valign": "vcenter", "border": 1, "border_color": "#FFFFFF"}
_LOOKS: dict[str, dict[str, Any]] = {
    "cell": {"valign": "top"},
    "long": {"valign": "top", "text_wrap": True},
    "required": {**_HEADING, "font_color": "#FFFFFF", "bg_color": "#174A73"},
    "wanted": {**_HEADING, "bg_color": "#C9DDEE"},
    "optional": {**_HEADING, "bg_color": "#E9ECEF"},
    "title": {"bold": True, "font_size": 16, "font_color": "#174A73", "valign": "vcenter"},
    "entry": {"valign": "top", "text_wrap": True, "bottom": 1, "bottom_color": "#CDD3D9"},
}


class _Column(NamedTuple):
    heading: str
    spelling: str
    spec: FieldSpec
    status: str
    definition: str
    rules: list[str]
    closed: bool  # nothing but one term of its list can be right
    default: str | None


def template(profile: Profile, contexts: Collection[str] = ()) -> ExportedFile:
    """A workbook to describe the records of these contexts in, with help and drop-down lists."""
    import xlsxwriter

    own = narrowed(profile, contexts)
    columns = [_column(own, described, name, profile) for name, described in entered_fields(own).items()]
    columns.sort(key=lambda column: column.status != "Required")
    if not own.field_for(_FILE_NAME):
        columns.append(_Column(_FILE_NAME, "", FieldSpec(), "Optional", _FILE_HELP, [], False, None))
    defaults = tuple(column.default for column in columns if column.default)
    settings = _settings(profile, contexts)._replace(default=defaults, help=(_GUIDANCE, _LISTS))
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"title": own.title[:_PROMPT]})
        looks = {name: book.add_format({"num_format": "@", **look}) for name, look in _LOOKS.items()}
        records, guidance, lists, hidden = map(book.add_worksheet, (_RECORDS, _GUIDANCE, _LISTS, SETTINGS_SHEET))
        _write_records(records, lists, columns, looks)
        _write_guidance(guidance, own, columns, looks)
        for number, row in enumerate(settings.rows()):
            for slot, text in enumerate(row):
                write_text(hidden, number, slot, text, looks["cell"])
        lists.hide()
        hidden.hide()
    held = omissions(own, lambda context, _, __, one: context is None and one.topic in ("terms", "obligation"))
    remark = Omission("A spreadsheet only shows the rules, so run `dublint check` on it when it is filled in.")
    return ExportedFile(stream.getvalue(), [remark, *held])


def _settings(profile: Profile, contexts: Collection[str]) -> TemplateSettings:
    """A built-in profile goes by its name. Any other goes whole, since the workbook will travel without its file."""
    if is_builtin(profile):
        return TemplateSettings((profile.name,), (), tuple(contexts))
    text = standalone_yaml(profile)
    try:
        parse_profile(text, profile.name)
    except DublintError as error:
        raise DublintError(f"With its term files, the profile is too large to go into a template.\n{error}") from None
    coded = base64.b64encode(text.encode()).decode()
    parts = tuple(coded[at : at + _LONGEST_CELL] for at in range(0, len(coded), _LONGEST_CELL))
    return TemplateSettings((Path(profile.name).name,), parts, tuple(contexts))


def _column(profile: Profile, described: Profile, name: str, reader: Profile) -> _Column:
    """`reader` is the profile that will read the headings back, which knows no context's labels."""
    spec, said = described.spec(name), sentences.field_sentences(described, name)
    status = sentences.obligation(profile, name) if described is profile else "Only in special cases"
    rules = [one.text for one in said if one.topic not in _UNSAID]
    if spec.one_of:
        rules.insert(0, said[0].text)
    joint = described.separator(name) or ("||" if profile.document.platform != "contentdm" else "")
    if not spec.repeatable:
        rules.append("One value only.")
    elif joint:
        rules.append(f"Put “{joint}” between several values.")
    varies = any(profile.within([context]).spec(name).terms != spec.terms for context in contexts_about(profile, name))
    closed = not (spec.repeatable or varies) and sentences.severity_of(described, "unknown-term", name) == "error"
    required = status == "Required"
    spelling = described.spelling(name)
    # A label that would be read as another field gives way to the name.
    heading = spec.label + " *" * required
    if read_heading(heading, reader).field != name:
        heading = spelling + " (required)" * required
    fixed = [one for one in spec.must_include if "{" not in one]
    default = (spec.default or next(iter(fixed), None)) if described is profile else None
    return _Column(heading, spelling, spec, status, sentences.definition(described, name), rules, closed, default)


def _write_records(sheet: Any, lists: Any, columns: Sequence[_Column], looks: dict[str, Any]) -> None:
    sheet.freeze_panes(1, 1)
    sheet.set_row(0, 34)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    sheet.hide_gridlines(0)
    sheet.ignore_errors({"number_stored_as_text": f"A1:{column_letter(len(columns) - 1)}{MAX_ROWS}"})
    # LibreOffice does not fit a row to the text that it is opened with.
    if (lines := max(_lines(column.default or "", _width(column)) for column in columns)) > 1:
        for row in range(1, ROWS_WITH_DEFAULTS + 1):
            sheet.set_row(row, 15 * min(lines, 6) + 2)
    for slot, column in enumerate(columns):
        look = looks["long" if column.spec.kind in ("title", "prose") or column.default else "cell"]
        sheet.set_column(slot, slot, _width(column), look)
        shade = "wanted" if column.status.startswith("Re") else "optional"
        write_text(sheet, 0, slot, column.heading, looks["required" if column.status == "Required" else shade])
        help = _help(column)
        sheet.write_comment(0, slot, help[:8000], {"width": 380, "height": 18 * _lines(help, 60) + 12, "font_size": 9})
        for row in range(1, ROWS_WITH_DEFAULTS + 1) if column.default else ():
            write_text(sheet, row, slot, column.default or "", look)
        sheet.data_validation(1, slot, MAX_ROWS - 1, slot, _validation(column, lists, slot, looks["cell"]))


def _width(column: _Column) -> int:
    longest = max([len(column.default or "") // 2 + 6, *map(len, column.spec.terms)])
    return max(_WIDTHS.get(column.spec.kind, 22), min(longest + 4, 70))


def _help(column: _Column) -> str:
    examples = [f"For example: {example}" for example in column.spec.examples[:2]]
    parts = [f"{column.status}. {column.definition}", column.spec.guidance, " ".join(column.rules), *examples]
    return "\n\n".join(filter(None, [*parts, column.spelling]))


def _validation(column: _Column, lists: Any, slot: int, look: Any) -> dict[str, Any]:
    prompt = {
        "input_title": _cut(column.heading, _PROMPT_TITLE),
        "input_message": _cut(" ".join([f"{column.status}.", *(column.rules or [column.definition])]), _PROMPT),
    }
    terms = column.spec.terms[:MAX_ROWS]
    if not terms:
        return {"validate": "any", **prompt}
    # A list that is written into the rule itself can hold neither commas nor more than 255 characters.
    for row, term in enumerate(terms):
        write_text(lists, row, slot, term, look)
    letter = column_letter(slot)
    advice = "Choose a term from the list." if column.closed else "This is not a single term of the list. Keep it?"
    return {
        "validate": "list",
        "source": f"={_LISTS}!${letter}$1:${letter}${len(terms)}",
        "error_type": "stop" if column.closed else "warning",
        "error_title": "Not on the list",
        "error_message": advice,
        **prompt,
    }


def _cut(text: str, most: int) -> str:
    return text if shortened(text, most) == text else shortened(text, most - 1) + "…"


def _write_guidance(sheet: Any, profile: Profile, columns: Sequence[_Column], looks: dict[str, Any]) -> None:
    widths = list(_GUIDANCE_COLUMNS.values())
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for slot, width in enumerate(widths):
        sheet.set_column(slot, slot, width)
    rows: list[tuple[str, Sequence[str]]] = [("title", [profile.title])]
    on_defaults = _ON_DEFAULTS if any(column.default for column in columns) else ""
    rows += [("long", [text]) for text in (profile.document.description, _ON_ROWS, on_defaults, _ON_CHECKING) if text]
    rows += [("long", []), ("required", list(_GUIDANCE_COLUMNS)), *(("entry", _guidance(one)) for one in columns)]
    for context in profile.contexts:
        if rules := sentences.context_rules(profile, context):
            rows += [("long", []), ("wanted", [profile.context_title(context)])]
            rows.append(("long", ["\n".join([sentences.applies_to(profile, context), *rules])]))
    for number, (look, cells) in enumerate(rows):
        spans = [sum(widths)] if len(cells) == 1 else widths
        if len(cells) == 1:
            sheet.merge_range(number, 0, number, len(widths) - 1, "", looks[look])
        for slot, text in enumerate(cells):
            write_text(sheet, number, slot, text, looks[look])
        # Excel does not fit a row to merged cells.
        lines = max(map(_lines, cells, spans), default=1)
        sheet.set_row(number, 30 if look == "title" else min(15 * lines + 5, 409))


def _guidance(column: _Column) -> list[str]:
    spec = column.spec
    listed = sentences.MOST_TERMS_SAID < len(spec.terms) <= 60
    how = [spec.guidance, " ".join(column.rules), f"Terms: {'; '.join(spec.terms)}" * listed]
    return [
        f"{column.heading}\n{column.spelling}".strip(),
        column.status,
        column.definition,
        "\n".join(filter(None, how)),
        "\n".join(spec.examples),
    ]


def _lines(text: str, width: int) -> int:
    return sum(len(textwrap.wrap(line, width)) or 1 for line in text.split("\n"))
