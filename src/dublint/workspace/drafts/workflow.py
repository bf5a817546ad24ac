"""A draft's way into the catalog."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from copy import deepcopy
from itertools import count
from threading import Lock

from dublint.catalog import Entry, Submission, Upload, VersionConflict
from dublint.catalog.settings import same_profile
from dublint.model import ConflictError, DublintError
from dublint.workspace.drafts.description import Description
from dublint.workspace.drafts.draft import Draft, DraftState, merge_version, parts_of
from dublint.workspace.drafts.store import DraftStore, require_unchanged
from dublint.workspace.profiles import ProfileStore
from dublint.workspace.workspace import Workspace

_CHANGED_IN_CATALOG = (
    "Someone else has changed this record since you opened it, so nothing has been saved yet. "
    "Their changes have been put together with yours. Look it over, and save again."
)


class DraftWorkflow:
    """Starts drafts, and takes them through submission and approval. `revision` is the one that the user saw."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._catalog, self._drafts = workspace, workspace.catalog, workspace.part(DraftStore)
        self._finishing = Lock()  # a second click waits for the first, and then finds the work done

    def start_in(self, collection: str, user: str) -> Draft:
        """Start a new item in a collection that the catalog has."""
        rules = self._catalog.source(collection)
        if rules is None or rules.kind != "collection":
            raise DublintError(f"The catalog has no collection “{collection[:80]}”.")
        return self._begun(Draft(collection, collection_title=rules.title, changed_by=user))

    def start_under(self, key: str, contexts: Sequence[str], collection: str, user: str) -> Draft:
        """Start a new item under a profile and contexts. Unless a collection is named, each such set has its own,
        since the catalog holds a deposit to its collection's rules."""
        profile = self._workspace.part(ProfileStore).get(key)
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
        kinds = ", ".join(map(profile.context_title, chosen))
        title = collection or ": ".join(filter(None, (profile.title, kinds)))
        return self._begun(Draft(name, key, chosen, title, changed_by=user))

    def _begun(self, draft: Draft) -> Draft:
        Description(self._workspace, draft).fill()
        self._drafts.add(draft)
        return draft

    def start_editing(self, entry: Entry) -> Draft:
        """Start a draft of changes to a catalog's record."""
        draft = Draft(entry.source, number=entry.number, version=entry.version)
        description = Description(self._workspace, draft)
        draft.collection_title, draft.base = description.settings.title, parts_of(entry, description.profile)
        draft.parts = deepcopy(draft.base)
        description.mark_automatic()
        self._drafts.add(draft)
        return draft

    @contextmanager
    def _deciding(self, id: str, revision: int, user: str, *states: DraftState) -> Iterator[Draft]:
        with self._drafts.changing(id, user) as draft:
            require_unchanged(draft, revision, *states)
            yield draft

    def _require_ready(self, draft: Draft) -> None:
        description = Description(self._workspace, draft)
        if description.is_blocked(description.findings(finished=True)):
            raise DublintError("Its errors have to be put right first.")

    def submit(self, id: str, revision: int, user: str) -> None:
        """Hand a new item in for approval. It must have no errors."""
        with self._deciding(id, revision, user, "draft") as draft:
            if draft.is_edit:
                raise DublintError("A change to a catalog record is saved, not submitted.")
            self._require_ready(draft)
            draft.state, draft.submitter, draft.note = "submitted", user, ""

    def send_back(self, id: str, revision: int, user: str, note: str) -> None:
        """Return a submission to its cataloguer, with a note on what to change."""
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
            waiting: DraftState = "draft" if draft.is_edit else "submitted"
            with self._deciding(id, revision, user, waiting, "depositing") as draft:
                self._require_ready(draft)
                draft.state = "depositing"
            try:
                entry = self._store(Description(self._workspace, draft), user)
            except Exception as error:
                self._reopen(id, user, waiting, error)
                if isinstance(error, VersionConflict):
                    raise ConflictError(_CHANGED_IN_CATALOG) from None
                raise
            with self._drafts.changing(id, user) as draft:
                draft.state, draft.number = "deposited", entry.number
                draft.parts, draft.removed, draft.base = draft.parts[:1], [], []
            self._drafts.drop_files(draft)
            return draft

    def _reopen(self, id: str, user: str, state: DraftState, error: Exception) -> None:
        with self._drafts.changing(id, user) as draft:
            draft.state = state
            if isinstance(error, VersionConflict):
                description, current = Description(self._workspace, draft), error.current
                by = self._catalog.history(current.number)[-1].by or "the catalog"
                merge_version(draft, parts_of(current, description.profile), current.version, by)
                description.fill()

    def _store(self, description: Description, user: str) -> Entry:
        draft, (item, *pages) = description.draft, description.records()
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
                    draft.number, item, pages, expected_version=draft.version, by=user, files=uploads
                )
            if self._catalog.source(draft.collection) is None:
                new = description.settings
                self._catalog.set_source(
                    new.name, kind="collection", title=new.title, profile=new.profile, contexts=new.contexts
                )
            submission = Submission(item, pages, uploads, key=f"draft {draft.id}")
            return self._catalog.deposit([submission], draft.collection, draft.submitter, user).entries[0]
