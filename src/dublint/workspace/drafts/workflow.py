"""A draft's way into the catalog."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from copy import deepcopy
from itertools import count
from threading import Lock

from dublint.catalog import Catalog, Entry, Submission, Upload, VersionConflict
from dublint.catalog.settings import same_profile
from dublint.model import DublintError
from dublint.web.site import Site
from dublint.workspace.drafts.description import Description
from dublint.workspace.drafts.draft import Draft, State, parts_of
from dublint.workspace.drafts.merging import merge_version
from dublint.workspace.drafts.store import DraftConflict, DraftStore, require_unchanged
from dublint.workspace.profiles import ProfileStore

_OVERTAKEN_IN_CATALOG = (
    "Someone else has changed this record since you opened it, so nothing has been saved yet. "
    "Their changes have been put together with yours. Look it over, and save again."
)


class Workflow:
    def __init__(self, site: Site) -> None:
        self._site, self._catalog, self._drafts = site, site.catalog, site.part(DraftStore)
        self._finishing = Lock()  # a second click waits for the first, and then finds the work done

    def start_in(self, collection: str, user: str) -> Draft:
        rules = self._catalog.source(collection)
        if rules is None or rules.kind != "collection":
            raise DublintError(f"The catalog has no collection “{collection[:80]}”.")
        return self._begun(Draft(collection, collection_title=rules.title, changed_by=user))

    def start_under(self, key: str, contexts: Sequence[str], collection: str, user: str) -> Draft:
        """The catalog holds a deposit to its collection's rules, so each set of rules has a collection of its own."""
        profile = self._site.part(ProfileStore).get(key)
        profile.require_contexts(contexts)
        chosen = tuple(name for name in profile.contexts if name in contexts)

        def suits(name: str) -> bool:
            rules = self._catalog.source(name)
            return rules is None or (
                rules.kind == "collection" and {*rules.contexts} == {*chosen} and same_profile(rules.profile, profile)
            )

        if collection and not suits(collection):
            raise DublintError(f"“{collection}” is already in the catalog, with other rules. Choose another name.")
        usual = "-".join((key, *chosen, "deposits"))[-200:]
        name = collection or next(filter(suits, (f"{usual}-{n}" if n > 1 else usual for n in count(1))))
        self._catalog.collection(name, profile, chosen)  # refuses a name that no collection can have
        kinds = ", ".join(profile.contexts[one].title or one for one in chosen)
        title = collection or ": ".join(filter(None, (profile.title, kinds)))
        return self._begun(Draft(name, key, chosen, title, changed_by=user))

    def _begun(self, draft: Draft) -> Draft:
        Description(self._site, draft).fill()
        self._drafts.add(draft)
        return draft

    def start_editing(self, entry: Entry) -> Draft:
        draft = Draft(entry.source, number=entry.number, version=entry.version)
        description = Description(self._site, draft)
        draft.collection_title, draft.base = description.rules.title, parts_of(entry, description.profile)
        draft.parts = deepcopy(draft.base)
        description.adopt()
        self._drafts.add(draft)
        return draft

    @contextmanager
    def _deciding(self, id: str, revision: int, user: str, *states: State) -> Iterator[Draft]:
        with self._drafts.changing(id, user) as draft:
            require_unchanged(draft, revision, *states)
            yield draft

    def _require_ready(self, draft: Draft) -> None:
        description = Description(self._site, draft)
        findings = (one for some in description.findings(finished=True).values() for one in some)
        if any(draft.disputes()) or (description.errors_block and any(one.severity == "error" for one in findings)):
            raise DublintError("Its errors have to be put right first.")

    def submit(self, id: str, revision: int, user: str) -> None:
        with self._deciding(id, revision, user, "draft") as draft:
            if draft.is_edit:
                raise DublintError("A change to a catalog record is saved, not submitted.")
            self._require_ready(draft)
            draft.state, draft.submitter, draft.note = "submitted", user, ""

    def send_back(self, id: str, revision: int, user: str, note: str) -> None:
        if not note:
            raise DublintError("Write a note, so that its cataloguer knows what to change.")
        with self._deciding(id, revision, user, "submitted") as draft:
            draft.state, draft.note, draft.noted_by = "draft", note, user

    def finish(self, id: str, revision: int, user: str) -> Draft:
        """Deposit a submission, or save the changes to a catalog record."""
        with self._finishing:
            draft = self._drafts.get(id)
            if draft.state == "deposited":
                return draft
            # It is still `depositing` if the server was stopped part of the way. The catalog knows what it has.
            waiting: State = "draft" if draft.is_edit else "submitted"
            with self._deciding(id, revision, user, waiting, "depositing") as draft:
                self._require_ready(draft)
                draft.state = "depositing"
            try:
                entry = self._store(Description(self._site, draft), user)
            except Exception as error:
                self._reopen(id, user, waiting, error)
                if isinstance(error, VersionConflict):
                    raise DraftConflict(_OVERTAKEN_IN_CATALOG) from None
                raise
            with self._drafts.changing(id, user) as draft:
                draft.state, draft.number = "deposited", entry.number
                draft.parts, draft.removed, draft.base = draft.parts[:1], [], []
            self._drafts.drop_files(draft)
            return draft

    def _reopen(self, id: str, user: str, state: State, error: Exception) -> None:
        with self._drafts.changing(id, user) as draft:
            draft.state = state
            if isinstance(error, VersionConflict):
                description, current = Description(self._site, draft), error.current
                by = self._catalog.history(current.number)[-1].by or "the catalog"
                merge_version(draft, parts_of(current, description.profile), current.version, by)
                description.fill()

    def _store(self, description: Description, user: str) -> Entry:
        draft, (whole, *pages) = description.draft, description.records()
        with ExitStack() as stack:
            uploads = []
            # The catalog knows a file by its name, so namesakes on pages that have moved must be sent again.
            names = Counter(file.name for part in draft.parts for file in part.files)
            for at, part in enumerate(draft.parts):
                for file in (file for file in part.files if file.uploaded or (file.stored and names[file.name] > 1)):
                    content = description.open_file(part, file.name)
                    if content is None:
                        raise DublintError.at(file.name, "the uploaded file has gone. Remove it and add it again.")
                    uploads.append(Upload(file.name, stack.enter_context(content), at))
            if draft.number is not None and draft.version is not None:
                return self._catalog.update(
                    draft.number, whole, pages, expected_version=draft.version, by=user, files=uploads
                )
            _ensure_collection(self._catalog, description)
            submission = Submission(whole, pages, uploads, key=f"draft {draft.id}")
            return self._catalog.deposit([submission], draft.collection, draft.submitter, user).entries[0]


def _ensure_collection(catalog: Catalog, description: Description) -> None:
    rules = description.rules
    if catalog.source(rules.name) is None:
        catalog.set_source(
            rules.name, kind="collection", title=rules.title, profile=rules.profile, contexts=rules.contexts
        )
