"""The form as its template shows it."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple
from urllib.parse import quote

from dublint.authoring import sentences
from dublint.checking.options import SEVERITY_RANK
from dublint.model import Finding
from dublint.profile import Profile
from dublint.reports.wording import excerpt, excerpts
from dublint.values.languages import bcp47
from dublint.web.describe.actions import Action, Visit, cleaned_up, element_id, fix_key
from dublint.web.describe.choices import DropDown, drop_down, suggestions
from dublint.web.describe.layout import Layout, Section
from dublint.workspace.drafts.description import Description
from dublint.workspace.drafts.draft import Part, Row

Control = Literal["name", "list", "area", "long-line", "line"]

DISPUTE = "dispute"

_TAGGED_KINDS = ("text", "title", "prose", "subject", "organization")
_LONG_KINDS = ("title", "subject", "organization")
_BUTTON_WIDTH = 60
_OWN_CLEAN_UP = ("hard-returns", "bullet-symbols")


def button(verb: str, part: str, field: str = "", row: int = 0, detail: str = "") -> str:
    return json.dumps(Action(verb, part, field, row, detail))


class Remark(NamedTuple):
    """A finding or an offer, beside its box."""

    severity: str
    message: str
    button: str = ""
    action: str = ""
    held: bool = False  # it is about an empty field, so it waits until the field has been reached


class RowView(NamedTuple):
    id: str
    place: str  # what the names of its boxes end with
    stored: Row
    shown: Row  # in a dispute, each side goes on seeing its own version
    control: Control
    remarks: list[Remark]
    suggestions: list[str]


@dataclass
class FieldView:
    form: "Form"
    part: Part
    name: str
    layout: Layout
    label: str

    def __post_init__(self) -> None:
        self.profile = self.layout.profile
        self.spec = self.profile.spec(self.name)
        self.id = element_id(self.part.id, self.name)
        self.is_locked = self.form.description.is_locked(self.name)
        self.drop_down: DropDown | None = drop_down(self.profile, self.name)
        self._findings = [one for one in self.form.findings[self.part.id] if one.field == self.name]
        self.rows = [self._row(row) for row in self.part.fields.get(self.name) or [Row(0)]]
        self.remarks = [self._remark(one) for one in self._findings if one.slot is None]
        self.remarks += self._offers() if not self.is_locked else ()

    @property
    def obligation(self) -> str:
        if self.layout.is_required(self.name):
            return sentences.OBLIGATIONS["required"]
        on_page_only_by_choice = self.part is not self.form.draft.whole and self.spec.level not in ("page", "both")
        words = sentences.obligation(self.profile, self.name)
        return "" if on_page_only_by_choice or words == sentences.OBLIGATIONS["optional"] else words

    @property
    def guidance(self) -> list[str]:
        """The profile's own words, or else its rules put into words."""
        advice = [self.spec.guidance] if self.spec.guidance else sentences.constraints(self.profile, self.name)
        return [*filter(None, [sentences.definition(self.profile, self.name)]), *advice]

    @property
    def takes_tags(self) -> bool:
        return self.spec.kind in _TAGGED_KINDS

    def _row(self, row: Row) -> RowView:
        visit, description = self.form.visit, self.form.description
        shown = next((rival for rival in row.rivals if rival.tab == visit.tab), row)
        control = self._control(shown)
        offered = []
        if (self.part.id, self.name, row.id) in visit.typed and control != "list" and not row.rivals:
            offered = suggestions(description.site.catalog, self.profile, self.name, row.wording)
        place = f"{self.part.id}:{row.id}:{quote(self.name)}"
        remarks = [] if row.rivals else list(self._row_remarks(row))
        return RowView(element_id(self.part.id, self.name, row.id), place, row, shown, control, remarks, offered)

    def _control(self, row: Row) -> Control:
        if re.search("[\r\n]", row.text):  # any other box would drop the breaks
            return "area"
        if row.given or row.organization or (self.spec.kind == "name" and not self.drop_down):
            return "name"
        if self.drop_down and not row.unlisted:
            return "list"
        if self.spec.kind == "prose":
            return "area"
        return "long-line" if self.spec.kind in _LONG_KINDS else "line"

    def _row_remarks(self, row: Row) -> Iterator[Remark]:
        findings = [one for one in self._findings if one.slot == row.id]
        if self._looks_pasted(row):
            action = button("clean", self.part.id, self.name, row.id)
            severity = next((one.severity for one in findings if one.rule in _OWN_CLEAN_UP), "note")
            message = "This looks pasted from a PDF: it has broken lines, bullet symbols or ligatures."
            yield Remark(severity, message, "Clean up the pasted text", action)
            findings = [one for one in findings if one.rule not in _OWN_CLEAN_UP]
        yield from map(self._remark, findings)
        if row.typed and row.lang.strip() and not bcp47(row.lang):
            yield Remark("warning", f"“{row.lang}” is not a language tag: use a code such as en or es.")

    def _looks_pasted(self, row: Row) -> bool:
        """A table of contents has its line breaks on purpose."""
        is_list = self.profile.meaning(self.name) == "dc.description.tableofcontents"
        is_prose = self.spec.kind == "prose" and not (is_list or row.automatic or self.is_locked)
        return is_prose and cleaned_up(row.wording) != row.wording

    def _remark(self, finding: Finding) -> Remark:
        held = finding.slot is None and not self.part.wordings(self.name) and not self.form.visit.finished
        if finding.fix is None or self.is_locked:
            return Remark(finding.severity, finding.message, held=held)
        action = button("fix", self.part.id, self.name, finding.slot or 0, fix_key(finding))
        return Remark(finding.severity, finding.message, _fix_in_words(finding, self.profile), action, held)

    def _offers(self) -> Iterator[Remark]:
        """The way back to a default or a template, and a citation where the profile has no template for one."""
        description, present = self.form.description, self.part.wordings(self.name)
        if any(one.fix for one in self._findings) or any(row.stored.automatic for row in self.rows):
            return
        is_citation = self.profile.meaning(self.name) == "dc.identifier.citation"
        if self.spec.default or self.spec.template or self.spec.page_template:
            usual = description.usual_values(self.part, self.name)
            if usual and usual != present:
                words = f"Use “{excerpt('; '.join(usual), _BUTTON_WIDTH)}”"
                yield Remark("", "", words, button("refill", self.part.id, self.name))
        elif is_citation and not present and (citation := description.citation()):
            action = button("take", self.part.id, self.name, self.rows[0].stored.id, citation)
            yield Remark("", "", "Write an APA citation", action)


def _fix_in_words(finding: Finding, profile: Profile) -> str:
    assert finding.fix
    new = "” and “".join(finding.fix.values)
    if finding.fix.field not in (None, finding.field):
        return f"Move to {profile.label(finding.fix.field or '')}"
    if finding.position is None:
        return f"Add “{excerpt(new, _BUTTON_WIDTH)}”"
    return f"Change to “{excerpts(finding.value or '', new, _BUTTON_WIDTH)[1]}”" if new else "Remove it"


class Pointer(NamedTuple):
    """A line of a list of findings, which leads to the field."""

    page: str  # empty for the object
    label: str
    address: str
    finding: Finding


class Form:
    def __init__(self, description: Description, visit: Visit) -> None:
        self.description, self.visit, self.draft = description, visit, description.draft
        self.findings = description.findings(visit.finished)

    def layout(self, part: Part) -> Layout:
        return Layout(self.description, part)

    def fields(self, part: Part, layout: Layout, section: Section) -> list[FieldView]:
        labels = {name: layout.profile.label(name) for name in section.names}
        transcript = layout.transcript_field() if part is not self.draft.whole else None
        if transcript in labels and "transcri" not in labels[transcript].lower():
            labels[transcript] += " or transcript"
        return [FieldView(self, part, name, layout, label) for name, label in labels.items()]

    def contexts(self) -> list[str]:
        profile = self.description.profile
        active = profile.contexts_of(self.description.record(self.draft.whole), self.description.rules.contexts)
        return [context.title or name for name, context in profile.contexts.items() if name in active]

    def pointers(self) -> list[Pointer]:
        """Every finding and dispute, the gravest first."""
        found = [(at, finding) for at, part in enumerate(self.draft.parts) for finding in self.findings[part.id]]
        for part, name in self.draft.disputes():
            problem = f"Two people changed {self.description.profile.label(name)} at once"
            found.append(
                (self.draft.parts.index(part), Finding(DISPUTE, "error", problem, "choose what to keep", name))
            )
        found.sort(key=lambda pair: -SEVERITY_RANK[pair[1].severity])
        return [self._pointer(number, finding) for number, finding in found]

    def _pointer(self, number: int, finding: Finding) -> Pointer:
        part = self.draft.parts[number]
        label, anchor = self.description.profile.label(finding.field or ""), element_id(part.id, finding.field or "")
        if part is self.draft.whole:
            return Pointer("", label, f"#{anchor}", finding)
        return Pointer(f"Page {number}: ", label, f"&page={part.id}#{anchor}", finding)

    def progress(self) -> tuple[list[Pointer], list[Pointer]]:
        """What is still to be filled in, and what is to be looked at."""
        gravest: dict[str, Pointer] = {}
        for pointer in self.pointers():
            gravest.setdefault(pointer.address, pointer)
        pointers = [one for one in gravest.values() if one.finding.severity != "note"]
        return [one for one in pointers if _is_to_come(one)], [one for one in pointers if not _is_to_come(one)]

    def announcement(self) -> str:
        """Findings are read out for the value that has just been typed, since they take no focus."""
        typed = (
            finding.message
            for part, name, row in self.visit.typed
            for finding in self.findings.get(part, ())
            if (finding.field, finding.slot) == (name, row)
        )
        disputed = any((part.id, name) in {one[:2] for one in self.visit.typed} for part, name in self.draft.disputes())
        dispute = "Someone else has changed this value too." * disputed
        return " ".join(filter(None, (self.visit.message, self.visit.notice, dispute, *typed)))


def _is_to_come(pointer: Pointer) -> bool:
    return pointer.finding.rule in ("missing-required", "must-include")


def worst(findings: Sequence[Finding]) -> str:
    return max((one.severity for one in findings), key=SEVERITY_RANK.__getitem__, default="")
