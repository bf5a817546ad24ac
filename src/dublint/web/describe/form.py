"""The entry form as its templates show it."""

import json
import re
from collections.abc import Iterator
from typing import Literal, NamedTuple
from urllib.parse import quote

from dublint.api.drafts import Description, DraftPart, FormAction, FormLayout, FormState, ValueRow, control_id, fix_key
from dublint.api.text import excerpt, excerpts
from dublint.model import SEVERITY_RANK, Finding, Fix
from dublint.web.wording import without_options

Control = Literal["name", "list", "area", "long-line", "line"]

_TAGGED_KINDS = ("text", "title", "prose", "subject", "organization")
_LONG_KINDS = ("title", "subject", "organization")
_BUTTON_WIDTH = 60
_MENDED_BY_CLEAN_UP = ("hard-returns", "bullet-symbols")
_STILL_TO_FILL_IN = ("missing-required", "must-include")


def button(verb: str, part: str, field: str = "", row: int = 0, detail: str = "") -> str:
    """The value of a button that asks for this action."""
    return json.dumps(FormAction(verb, part, field, row, detail))


class FieldNote(NamedTuple):
    """A finding or an offer, beside its box."""

    severity: str
    message: str
    button: str = ""
    action: str = ""
    held: bool = False  # it is about an empty field, so it waits until the field has been reached


class RowView(NamedTuple):
    """One value's boxes, with what stands beside them."""

    id: str
    place: str  # what the names of its boxes end with
    stored: ValueRow
    shown: ValueRow  # in a conflict, each side goes on seeing its own version
    control: Control
    remarks: list[FieldNote]
    suggestions: list[str]


class FieldView:
    """One field of the item or of a page: its rows, and the remarks on the field as a whole."""

    def __init__(self, form: "FormView", part: DraftPart, layout: FormLayout, name: str) -> None:
        self._description, self._state, self._layout = form.description, form.state, layout
        self.part, self.name, self.spec = part, name, layout.profile.spec(name)
        self.id, self.label = control_id(part.id, name), layout.label(name)
        self.obligation, self.guidance = layout.obligation(name), layout.guidance(name)
        self.is_locked, self.drop_down = form.description.is_locked(name), layout.drop_down(name)
        self.takes_tags = self.spec.kind in _TAGGED_KINDS
        self._findings = [one for one in form.findings[part.id] if one.field == name]
        self.rows = [self._row(row) for row in part.fields.get(name) or [ValueRow(0)]]
        self.remarks = [self._remark(one) for one in self._findings if one.slot is None]
        self.remarks += self._offers() if not self.is_locked else ()

    def button(self, verb: str, row: int = 0, detail: str = "") -> str:
        """The value of a button that acts on this field."""
        return button(verb, self.part.id, self.name, row, detail)

    def _row(self, row: ValueRow) -> RowView:
        shown = next((rival for rival in row.rivals if rival.tab == self._state.tab), row)
        control = self._control(shown)
        offered = []
        if (self.part.id, self.name, row.id) in self._state.typed and control != "list" and not row.rivals:
            offered = self._layout.suggestions(self.name, row.wording)
        place = f"{self.part.id}:{row.id}:{quote(self.name)}"
        remarks = [] if row.rivals else list(self._row_remarks(row))
        return RowView(control_id(self.part.id, self.name, row.id), place, row, shown, control, remarks, offered)

    def _control(self, row: ValueRow) -> Control:
        if re.search("[\r\n]", row.text):  # any other box would drop the breaks
            return "area"
        if row.given or row.organization or (self.spec.kind == "name" and not self.drop_down):
            return "name"
        if self.drop_down and not row.unlisted:
            return "list"
        if self.spec.kind == "prose":
            return "area"
        return "long-line" if self.spec.kind in _LONG_KINDS else "line"

    def _row_remarks(self, row: ValueRow) -> Iterator[FieldNote]:
        findings = [one for one in self._findings if one.slot == row.id]
        if self._layout.looks_pasted(self.name, row):
            severity = next((one.severity for one in findings if one.rule in _MENDED_BY_CLEAN_UP), "note")
            message = "This looks pasted from a PDF: it has broken lines, bullet symbols or ligatures."
            yield FieldNote(severity, message, "Clean up the pasted text", self.button("clean", row.id))
            findings = [one for one in findings if one.rule not in _MENDED_BY_CLEAN_UP]
        yield from map(self._remark, findings)
        if row.has_unknown_tag:
            yield FieldNote("warning", f"“{row.lang}” is not a language tag: use a code such as en or es.")

    def _remark(self, finding: Finding) -> FieldNote:
        held = finding.slot is None and not self.part.wordings(self.name) and not self._state.finished
        if finding.fix is None or self.is_locked:
            return FieldNote(finding.severity, finding.message, held=held)
        action = self.button("fix", finding.slot or 0, fix_key(finding))
        return FieldNote(finding.severity, finding.message, self._fix_in_words(finding, finding.fix), action, held)

    def _fix_in_words(self, finding: Finding, fix: Fix) -> str:
        new = "” and “".join(fix.values)
        if fix.field and fix.field != finding.field:
            return f"Move to {self._layout.profile.label(fix.field)}"
        if finding.position is None:
            return f"Add “{excerpt(new, _BUTTON_WIDTH)}”"
        return f"Change to “{excerpts(finding.value or '', new, _BUTTON_WIDTH)[1]}”" if new else "Remove it"

    def _offers(self) -> Iterator[FieldNote]:
        """The way back to a default or a template, and a citation where the profile has no template for one."""
        if any(one.fix for one in self._findings) or any(row.stored.automatic for row in self.rows):
            return
        present = self.part.wordings(self.name)
        is_citation = self._layout.profile.meaning(self.name) == "dc.identifier.citation"
        if self.spec.default or self.spec.template or self.spec.page_template:
            usual = self._description.usual_values(self.part, self.name)
            if usual and usual != present:
                yield FieldNote("", "", f"Use “{excerpt('; '.join(usual), _BUTTON_WIDTH)}”", self.button("refill"))
        elif is_citation and not present and (citation := self._description.citation()):
            yield FieldNote("", "", "Write an APA citation", self.button("take", self.rows[0].stored.id, citation))


class FindingLink(NamedTuple):
    """A line of a list of findings, which leads to the field."""

    page: str  # empty for the item itself
    label: str
    address: str
    finding: Finding


class FormView:
    """A draft as one browser tab is to see it, with its findings."""

    def __init__(self, description: Description, state: FormState) -> None:
        self.description, self.state, self.draft = description, state, description.draft
        self.findings = {
            part: [one._replace(advice=without_options(one.advice)) for one in found]
            for part, found in description.findings(state.finished).items()
        }

    def worst(self, part: DraftPart) -> str:
        """The severity of the part's gravest finding. Empty if it has none."""
        return max((one.severity for one in self.findings[part.id]), key=SEVERITY_RANK.__getitem__, default="")

    def links(self) -> list[FindingLink]:
        """Every finding and conflict, the gravest first."""
        label = self.description.profile.label
        found = [(at, finding) for at, part in enumerate(self.draft.parts) for finding in self.findings[part.id]]
        for part, name in self.draft.conflicts():
            problem = f"Two people changed {label(name)} at once"
            found.append(
                (self.draft.parts.index(part), Finding("conflict", "error", problem, "choose what to keep", name))
            )
        links = []
        for at, finding in sorted(found, key=lambda pair: -SEVERITY_RANK[pair[1].severity]):
            id, name = self.draft.parts[at].id, finding.field or ""
            page, query = (f"Page {at}: ", f"&page={id}") if at else ("", "")
            links.append(FindingLink(page, label(name), f"{query}#{control_id(id, name)}", finding))
        return links

    def progress(self) -> tuple[list[FindingLink], list[FindingLink]]:
        """The fields that are still to be filled in, and those that are to be looked at."""
        gravest: dict[str, FindingLink] = {}
        for link in self.links():
            gravest.setdefault(link.address, link)
        links = [one for one in gravest.values() if one.finding.severity != "note"]
        return (
            [one for one in links if one.finding.rule in _STILL_TO_FILL_IN],
            [one for one in links if one.finding.rule not in _STILL_TO_FILL_IN],
        )

    def announcement(self) -> str:
        """What a screen reader says. It has the findings of the value just typed, since they take no focus."""
        typed = self.state.typed
        findings = (
            finding.message
            for part, name, row in typed
            for finding in self.findings.get(part, ())
            if (finding.field, finding.slot) == (name, row)
        )
        fields = {(part, name) for part, name, _ in typed}
        in_conflict = any((part.id, name) in fields for part, name in self.draft.conflicts())
        conflict = "Someone else has changed this value too." * in_conflict
        return " ".join(filter(None, (self.state.message, self.state.notice, conflict, *findings)))
