"""The entry form: how a draft is shown, and the routes that start, save, approve and export one."""

import json
import re
import secrets
from collections.abc import AsyncIterator, Iterator
from typing import Annotated, Literal, NamedTuple
from urllib.parse import quote, unquote

from fastapi import APIRouter, Depends, Form, HTTPException, Path, Request, Response
from pydantic import TypeAdapter, ValidationError
from starlette.datastructures import FormData, UploadFile

from dublint.api import drafts
from dublint.api.catalog import RejectedRecords
from dublint.api.drafts import Description, DraftPart, DraftStore, FormLayout, FormState, ValueRow
from dublint.api.reports import excerpt, excerpts, group_losses
from dublint.api.workspace import ProfileStore
from dublint.model import SEVERITY_RANK, ConflictError, DublintError, Finding, Fix
from dublint.web.responses import SHOWN_INLINE, download, for_the_page, page, see, without_folders, without_options
from dublint.web.site import Site, Text, Texts, ThisSite, User

_TAGGED_KINDS = ("text", "title", "prose", "subject", "organization")
_LONG_KINDS = ("title", "subject", "organization")
_BUTTON_WIDTH = 60
_MENDED_BY_CLEAN_UP = ("hard-returns", "bullet-symbols")
_STILL_TO_FILL_IN = ("missing-required", "must-include")

MAX_BOXES = 100_000
MAX_VALUE_BYTES = 5_000_000
MAX_NAME_CHARACTERS = 200

router = APIRouter(prefix="/describe")

_ACTION = TypeAdapter(drafts.FormAction)
_NOT_UNDERSTOOD = "The form was not understood. Reload the page."
_DONE = {
    "submitted": "Submitted. It is waiting for approval.",
    "sent-back": "Sent back with your note.",
    "discarded": "The draft was discarded.",
}


def button(verb: str, part: str, field: str = "", row: int = 0, detail: str = "") -> str:
    """The value of a button that asks for this action."""
    return json.dumps(drafts.FormAction(verb, part, field, row, detail))


class FieldNote(NamedTuple):
    """A finding or an offer, beside its box."""

    severity: str
    message: str
    button: str = ""
    action: str = ""
    held: bool = False  # it is about an empty field, so it waits until the field has been reached


class FieldView:
    """One field of the item or of a page: its rows, and the remarks on the field as a whole."""

    def __init__(self, form: "FormView", part: DraftPart, layout: FormLayout, name: str) -> None:
        self._description, self.state, self.layout = form.description, form.state, layout
        self.part, self.name, self.spec = part, name, layout.profile.spec(name)
        self.id, self.label = drafts.control_id(part.id, name), layout.label(name)
        self.obligation, self.guidance = layout.obligation(name), layout.guidance(name)
        self.is_locked, self.drop_down = form.description.is_locked(name), layout.drop_down(name)
        self.takes_tags = self.spec.kind in _TAGGED_KINDS
        self.findings = [one for one in form.findings[part.id] if one.field == name]
        self.rows = [RowView(self, row) for row in part.fields.get(name) or [ValueRow(0)]]
        self.remarks = [self.remark(one) for one in self.findings if one.slot is None]
        self.remarks += self._offers() if not self.is_locked else ()

    def button(self, verb: str, row: int = 0, detail: str = "") -> str:
        """The value of a button that acts on this field."""
        return button(verb, self.part.id, self.name, row, detail)

    def remark(self, finding: Finding) -> FieldNote:
        """The finding as it stands beside its box, with a button for its fix."""
        held = finding.slot is None and not self.part.wordings(self.name) and not self.state.finished
        if finding.fix is None or self.is_locked:
            return FieldNote(finding.severity, finding.message, held=held)
        action = self.button("fix", finding.slot or 0, drafts.fix_key(finding))
        return FieldNote(finding.severity, finding.message, self._fix_in_words(finding, finding.fix), action, held)

    def _fix_in_words(self, finding: Finding, fix: Fix) -> str:
        new = "” and “".join(fix.values)
        if fix.field and fix.field != finding.field:
            return f"Move to {self.layout.profile.label(fix.field)}"
        if finding.position is None:
            return f"Add “{excerpt(new, _BUTTON_WIDTH)}”"
        return f"Change to “{excerpts(finding.value or '', new, _BUTTON_WIDTH)[1]}”" if new else "Remove it"

    def _offers(self) -> Iterator[FieldNote]:
        """The way back to a default or a template, and a citation where the profile has no template for one."""
        if any(one.fix for one in self.findings) or any(row.stored.automatic for row in self.rows):
            return
        present = self.part.wordings(self.name)
        is_citation = self.layout.profile.meaning(self.name) == "dc.identifier.citation"
        if self.spec.default or self.spec.template or self.spec.page_template:
            usual = self._description.usual_values(self.part, self.name)
            if usual and usual != present:
                yield FieldNote("", "", f"Use “{excerpt('; '.join(usual), _BUTTON_WIDTH)}”", self.button("refill"))
        elif is_citation and not present and (citation := self._description.citation()):
            yield FieldNote("", "", "Write an APA citation", self.button("take", self.rows[0].stored.id, citation))


class RowView:
    """One value's boxes, with what stands beside them."""

    def __init__(self, field: FieldView, row: ValueRow) -> None:
        self._field, self.stored, state = field, row, field.state
        self.id = drafts.control_id(field.part.id, field.name, row.id)
        self.place = f"{field.part.id}:{row.id}:{quote(field.name)}"  # what the names of its boxes end with
        # In a conflict, each side goes on seeing its own version.
        self.shown = next((rival for rival in row.rivals if rival.tab == state.tab), row)
        self.control, self.remarks = self._control(), [] if row.rivals else list(self._remarks())
        is_typed = (field.part.id, field.name, row.id) in state.typed and self.control != "list" and not row.rivals
        self.suggestions = field.layout.suggestions(field.name, row.wording) if is_typed else []

    def _control(self) -> Literal["name", "list", "area", "long-line", "line"]:
        field, row = self._field, self.shown
        if re.search("[\r\n]", row.text):  # any other box would drop the breaks
            return "area"
        if row.given or row.organization or (field.spec.kind == "name" and not field.drop_down):
            return "name"
        if field.drop_down and not row.unlisted:
            return "list"
        if field.spec.kind == "prose":
            return "area"
        return "long-line" if field.spec.kind in _LONG_KINDS else "line"

    def _remarks(self) -> Iterator[FieldNote]:
        field, row = self._field, self.stored
        findings = [one for one in field.findings if one.slot == row.id]
        if field.layout.looks_pasted(field.name, row):
            severity = next((one.severity for one in findings if one.rule in _MENDED_BY_CLEAN_UP), "note")
            message = "This looks pasted from a PDF: it has broken lines, bullet symbols or ligatures."
            yield FieldNote(severity, message, "Clean up the pasted text", field.button("clean", row.id))
            findings = [one for one in findings if one.rule not in _MENDED_BY_CLEAN_UP]
        yield from map(field.remark, findings)
        if row.has_unknown_tag:
            yield FieldNote("warning", f"“{row.lang}” is not a language tag: use a code such as en or es.")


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
            conflict = Finding("conflict", "error", problem, "choose what to keep", name)
            found.append((self.draft.parts.index(part), conflict))
        links = []
        for at, finding in sorted(found, key=lambda pair: -SEVERITY_RANK[pair[1].severity]):
            id, name = self.draft.parts[at].id, finding.field or ""
            page, query = (f"Page {at}: ", f"&page={id}") if at else ("", "")
            links.append(FindingLink(page, label(name), f"{query}#{drafts.control_id(id, name)}", finding))
        return links

    def progress(self) -> tuple[list[FindingLink], list[FindingLink]]:
        """The fields that are still to be filled in, and those that are to be looked at."""
        gravest: dict[str, FindingLink] = {}
        for link in self.links():
            gravest.setdefault(link.address, link)
        links = [one for one in gravest.values() if one.finding.severity != "note"]
        to_come = [one for one in links if one.finding.rule in _STILL_TO_FILL_IN]
        return to_come, [one for one in links if one.finding.rule not in _STILL_TO_FILL_IN]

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


@router.get("")
def overview(request: Request, site: ThisSite, done: str = "") -> Response:
    """Offer to start an item, and list the drafts and what is waiting for approval."""
    profiles = site.part(ProfileStore)
    return page(
        request,
        "describe/overview.html",
        done=_DONE.get(done),
        choices=profiles.choices(),
        usual=profiles.key_of(site.catalog.profile),
        unfinished=site.part(DraftStore).unfinished(),
    )


@router.get("/options")
def options(request: Request, site: ThisSite, start: str) -> Response:
    """The further choices for the profile or collection that has been picked."""
    kind, _, key = start.partition(":")
    profile = site.part(ProfileStore).get(key) if kind == "profile" else None
    return page(request, "describe/options.html", profile=profile)


@router.post("")
def begin(request: Request, site: ThisSite, user: User, start: Text, context: Texts, collection: Text = "") -> Response:
    """Start a new item in a collection or under a profile, and go to its form."""
    kind, _, name = start.partition(":")
    workflow = site.part(drafts.DraftWorkflow)
    if kind == "collection":
        return see(request, workflow.start_in(name, user).address)
    return see(request, workflow.start_under(name, context, " ".join(collection.split()), user).address)


@router.get("/items/{number}")
def edit_item(request: Request, site: ThisSite, number: Annotated[int, Path(ge=0, lt=2**63)]) -> Response:
    """Start changing a catalog's record, and go to its form."""
    entry = site.catalog.get(number)
    if entry is None:
        raise HTTPException(404, "The catalog has no record with this number.")
    return see(request, site.part(drafts.DraftWorkflow).start_editing(entry).address)


@router.get("/drafts/{id}")
def edit(request: Request, site: ThisSite, user: User, id: str, page: str = "", finished: str = "") -> Response:
    """Show a draft's form."""
    draft = site.part(DraftStore).get(id)
    if not draft.is_open:
        return see(request, f"{draft.address}/review")
    state = FormState(secrets.token_hex(8), user, page, bool(finished or draft.submitter))
    return _form_page(request, site, Description(site, draft), state)


def _form_page(request: Request, site: Site, description: Description, state: FormState) -> Response:
    draft, whole_page = description.draft, "hx-request" not in request.headers
    unfinished = site.part(DraftStore).unfinished() if draft.is_edit and whole_page else []
    return page(
        request,
        "describe/edit.html" if whole_page else "describe/form.html",
        form=FormView(description, state),
        draft=draft,
        other_edits=[one for one in unfinished if one.number == draft.number and one.id != draft.id],
        languages=drafts.language_labels(),
        pictures={one for one in SHOWN_INLINE if one.startswith("image/")},
        button=button,
        FormLayout=FormLayout,
        FieldView=FieldView,
    )


async def _posted(request: Request) -> AsyncIterator[FormData]:
    async with request.form(
        max_files=drafts.MAX_PAGES + 3, max_fields=MAX_BOXES, max_part_size=MAX_VALUE_BYTES
    ) as form:
        yield form


Posted = Annotated[FormData, Depends(_posted)]


@router.post("/drafts/{id}")
def save(request: Request, site: ThisSite, user: User, id: str, form: Posted) -> Response:
    """Save the form, do what its button asks, and show it again."""
    state = _read_form(form, user)
    description = drafts.save_form(site, id, state)
    state.notice = without_folders(state.notice)
    if state.action.verb in ("review", "export"):
        return see(request, f"{description.draft.address}/{state.action.verb}")
    return _form_page(request, site, description, state)


def _text(form: FormData, key: str) -> str:
    value = form.get(key, "")
    return drafts.as_typed(value) if isinstance(value, str) else ""


def _action(form: FormData) -> drafts.FormAction:
    try:
        action = _ACTION.validate_json(_text(form, "do") or "[]")
    except ValidationError:
        raise DublintError(_NOT_UNDERSTOOD) from None
    if action.verb == "show":
        return action._replace(field=_text(form, f"more:{action.part}"))
    if action.verb == "move-page" and not action.detail:
        return action._replace(detail=_text(form, "place"))
    return action


def _read_form(form: FormData, user: str) -> FormState:
    """A box is named like `text:item:0:dc.title`: its kind, its part, its row and its field."""
    tab, finished = _text(form, "tab") or secrets.token_hex(8), bool(_text(form, "finished"))
    state = FormState(tab, user, _text(form, "page"), finished, _text(form, "revision"), _action(form))
    state.uploads = [
        (key.removeprefix("upload:"), value.filename, value.file)
        for key, value in form.multi_items()
        if isinstance(value, UploadFile) and value.filename
    ]
    for place in (key.removeprefix("seen:") for key in form if key.startswith("seen:")):
        try:
            part, id, name = place.split(":", 2)
            row = ValueRow(int(id[:9]), tab=tab, by=user, typed=True)
        except ValueError:
            raise DublintError(_NOT_UNDERSTOOD) from None
        row.text, row.given, row.lang = (_text(form, f"{box}:{place}") for box in ("text", "given", "lang"))
        row.organization = f"organization:{place}" in form
        state.rows.append((part, unquote(name), row, _text(form, f"seen:{place}")))
    return state


@router.get("/drafts/{id}/files/{part}")
def file(site: ThisSite, id: str, part: str, name: str) -> Response:
    """Send a file of the item or of a page."""
    store = site.part(DraftStore)
    draft = store.get(id)
    for one in (file for holder in draft.parts if holder.id == part for file in holder.files if file.name == name):
        if one.stored and (path := store.path_of(draft, one)):
            return download(path, one.name, one.stored.media_type, inline=True)
    raise HTTPException(404, "The draft has no such file.")


@router.get("/drafts/{id}/review")
def review(request: Request, site: ThisSite, id: str) -> Response:
    """Show a draft with its findings, for a decision about it."""
    return _review_page(request, site, id)


def _review_page(
    request: Request, site: Site, id: str, status: int = 200, problem: str = "", name: str = "", note: str = ""
) -> Response:
    draft = site.part(DraftStore).get(id)
    if draft.state == "deposited":
        return page(request, "describe/deposited.html", draft=draft, entry=site.catalog.get(draft.number or 0))
    form = FormView(Description(site, draft), FormState("", "", finished=True))
    return page(request, "describe/review.html", status, form=form, draft=draft, problem=problem, name=name, note=note)


@router.post("/drafts/{id}/review")
def decide(
    request: Request,
    site: ThisSite,
    user: User,
    id: str,
    decision: Annotated[Literal["submit", "finish", "send-back", "discard"], Form()],
    revision: Annotated[int, Form()],
    name: Annotated[str, Form(max_length=MAX_NAME_CHARACTERS)] = "",
    note: Text = "",
) -> Response:
    """Submit, deposit, send back or discard a draft. If that is refused, show it again with the reason."""
    workflow, user = site.part(drafts.DraftWorkflow), user or " ".join(name.split())
    try:
        if decision == "finish":
            return see(request, f"{workflow.finish(id, revision, user).address}/review")
        if decision == "submit":
            workflow.submit(id, revision, user)
            return see(request, "/describe?done=submitted")
        if decision == "send-back":
            workflow.send_back(id, revision, user, note.strip())
            return see(request, "/describe?done=sent-back")
        site.part(DraftStore).discard(id, revision)
        return see(request, "/describe?done=discarded")
    except DublintError as error:
        findings = error.findings if isinstance(error, RejectedRecords) else ()
        errors = [one.message for one in findings if one.severity == "error"]
        problem = "\n".join(["The catalog refused it:", *errors]) if errors else without_folders(error.message)
        return _review_page(request, site, id, 409 if isinstance(error, ConflictError) else 400, problem, name, note)


@router.get("/drafts/{id}/export")
def export(request: Request, site: ThisSite, id: str, format: str = "", collection: str = "") -> Response:
    """Show what a format would keep and lose of a draft."""
    source, groups, problem = drafts.DraftExport(site, id), [], ""
    format = format or source.usual_format
    try:
        groups = group_losses(source.download(format, collection).conversion.losses)
    except DublintError as error:
        problem = for_the_page(error)
    findings = source.description.findings(finished=True)
    return page(
        request,
        "describe/export.html",
        400 if problem else 200,
        description=source.description,
        format=format,
        collection=collection,
        groups=groups,
        problem=problem,
        errors=sum(one.severity == "error" for some in findings.values() for one in some),
    )


@router.get("/drafts/{id}/export/{what}")
def exported(site: ThisSite, id: str, what: Literal["file", "losses"], format: str, collection: str = "") -> Response:
    """Send a draft in a format, or the report of what that loses."""
    made = drafts.DraftExport(site, id).download(format, collection)
    path = made.path if what == "file" else made.loss_report()
    return download(path, path.name, keep=made)
