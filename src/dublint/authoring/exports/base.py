"""What the exports share: the profile for some contexts, the rules that a target can't express, and small tables."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from dublint.authoring.sentences import Sentence, context_sentences, field_sentences, severity_of
from dublint.io.tables.workbook import write_text
from dublint.profile import Condition, Context, FieldSpec, Profile
from dublint.profile.schema import overlay

_EVERY_PROFILE = "The checks that every profile gets, such as for damaged text and duplicate records."

# Given a context's name (None for the profile itself), the profile within it, a field's name and one of its rules.
Expressed = Callable[[str | None, Profile, str, Sentence], bool]

LIKE_A_FORMULA = re.compile(r"'*[=+@-]")


class Omission(NamedTuple):
    """A rule that an exported file can't express, or another remark on the file."""

    text: str
    fields: tuple[str, ...] = ()  # their labels
    context: str = ""  # its title

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.context, ", ".join(self.fields), self.text)))


class ExportedFile(NamedTuple):
    """An exported file's content, and what it leaves out."""

    content: bytes
    omissions: list[Omission]


def omissions(profile: Profile, expressed: Expressed, remarks: Iterable[Omission] = ()) -> list[Omission]:
    """Every checked rule that is not `expressed`, and the export's own remarks. Fields that share a line are joined."""
    found = list(remarks)
    for context in (None, *profile.contexts):
        if context is None:
            said, inside, title = {name: field_sentences(profile, name) for name in profile.fields}, profile, ""
        else:
            said, inside = context_sentences(profile, context), profile.within([context])
            title = profile.context_title(context)
        for name, sentences in said.items():
            lost = [one for one in sentences if one.rule and not expressed(context, inside, name, one)]
            found += [Omission(one.text, (inside.label(name),), title) for one in lost]
    grouped: dict[tuple[str, str], dict[str, None]] = {}
    for one in (*found, Omission(_EVERY_PROFILE)):
        grouped.setdefault((one.context, one.text), {}).update(dict.fromkeys(one.fields))
    return [Omission(text, tuple(fields), context) for (context, text), fields in grouped.items()]


def narrowed(profile: Profile, chosen: Collection[str]) -> Profile:
    """The profile with these contexts, and those that follow from them alone, applied to every record.

    An applied context keeps its name and always holds, since conditions may refer to it. The contexts that could
    only have been chosen too are emptied.
    """
    if not chosen:
        return profile
    profile.require_contexts(chosen)
    applied = set(chosen)
    while more := {name for name, one in profile.contexts.items() if _follows(one.when, applied)} - applied:
        applied |= more
    contexts: dict[str, Context] = {}
    for name, context in profile.contexts.items():
        if name in applied:
            contexts = {earlier: _overridden(one, context) for earlier, one in contexts.items()}
            contexts[name] = Context(title=context.title, when=Condition())
        else:
            contexts[name] = context if context.when else Context(title=context.title)
    title = f"{profile.title}: {', '.join(map(profile.context_title, chosen))}"
    document = profile.within(applied).document.replace(contexts=contexts, title=title)
    return replace(profile, document=document)


def _overridden(earlier: Context, later: Context) -> Context:
    """An applied context still overrides those that come before it."""
    own = {name.lower() for name in earlier.fields}
    fields = {name: spec for name, spec in later.fields.items() if name.lower() in own}
    rules = {name: setting for name, setting in later.rules.items() if name in earlier.rules}
    return overlay(earlier, Context(fields=fields, rules=rules))


def _follows(condition: Condition | None, applied: set[str]) -> bool:
    if condition is None or condition.values or not condition.stated <= {"context", "any"}:
        return False
    by_context = not condition.context or not applied.isdisjoint(condition.context)
    return by_context and (not condition.any or any(_follows(one, applied) for one in condition.any))


def is_mandatory(profile: Profile, name: str) -> bool:
    """Whether the field is required, and a record without it has an error."""
    return profile.spec(name).obligation == "required" and severity_of(profile, "missing-required", name) == "error"


def entered_fields(profile: Profile) -> dict[str, Profile]:
    """The fields for a form or a sheet, each with the profile that describes it: some exist only in a context."""
    found = {name: profile for name, spec in profile.fields.items() if spec.is_entered}
    for context, entry in profile.contexts.items():
        if entry.when:
            inside = profile.within([context])
            for name in map(str.lower, entry.fields):
                if name in inside.fields and inside.fields[name].is_entered:
                    found.setdefault(name, inside)
    return found


def all_specs(profile: Profile) -> list[FieldSpec]:
    """The settings of each field, and then those that each context states."""
    return [*profile.fields.values(), *(spec for one in profile.contexts.values() for spec in one.fields.values())]


def contexts_about(profile: Profile, name: str) -> list[str]:
    """The contexts that apply by themselves and may change what is asked of a field."""
    return [
        context
        for context, entry in profile.contexts.items()
        if entry.when and (entry.rules or name in map(str.lower, entry.fields))
    ]


def table_bytes(rows: Sequence[Sequence[str]], suffix: str) -> bytes:
    """A table with headings in its first row, as the suffix asks: a workbook, tab-delimited text, or else CSV.

    No cell is written so that a spreadsheet would take it for a formula.
    """
    if suffix == ".xlsx":
        return _workbook(rows)
    text = io.StringIO()
    tabbed = suffix in (".tsv", ".tab", ".txt")
    cells = (["'" + cell if LIKE_A_FORMULA.match(cell) else cell for cell in row] for row in rows)
    csv.writer(text, delimiter="\t" if tabbed else ",").writerows(cells)
    return text.getvalue().encode("utf-8", "replace")


def _workbook(rows: Sequence[Sequence[str]]) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        plain, bold = book.add_format({"num_format": "@"}), book.add_format({"num_format": "@", "bold": True})
        sheet.set_column(0, len(rows[0]) - 1, 24, plain)
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(rows):
            for slot, cell in enumerate(row):
                write_text(sheet, number, slot, cell, plain if number else bold)
    return stream.getvalue()
