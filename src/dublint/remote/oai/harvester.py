"""Harvesting a repository into a store: choosing format and dates, following its lists, and recovering from breaks."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import islice

from dublint.io import Spool
from dublint.profile import Profile
from dublint.profile.validation import suggest
from dublint.remote.http import MalformedResponse, RemoteError, RequestFailed
from dublint.remote.oai.checkpoints import Checkpoint, Checkpoints, ListPass
from dublint.remote.oai.protocol import DAY, HarvestTarget, first_second, in_set, last_second, stamp
from dublint.remote.oai.repository import HarvestedItem, ListPage, NotOaiResponse, OaiError, Repository, TruncatedList
from dublint.remote.oai.run import HarvestOptions, HarvestOutcome, HarvestRun, HarvestStore
from dublint.values.wording import counted

MAX_PAGES = 1_000_000
MAX_EMPTY_PAGES = 500  # in a row; a repository that filters after paging has long runs of them
MAX_REPEATED_PAGES = 3  # in a row
MAX_RESTARTS = 3
MAX_MISSING = 1000  # records that the repository lists and then fails on
MAX_MISSING_IN_A_ROW = 10
# To remove more than this many, and more than are left, takes the user's word: an index may be half rebuilt.
MAX_REMOVED_UNASKED = 20
FULL_HARVEST_EVERY = timedelta(days=7)  # where the repository does not promise to announce every deletion

_TOKEN_REFUSED = ("badResumptionToken", "badArgument", 400, 410, 422)
_MOST_CONFIRMED = 200
_REMOVED_AT_ONCE = 10_000
_USUAL_ADDRESSES = (
    "the address usually ends in /oai/request or /server/oai/request (DSpace), /oai/oai.php (CONTENTdm) or /oai"
)


def harvest(target: HarvestTarget, profile: Profile, store: HarvestStore, options: HarvestOptions) -> HarvestOutcome:
    """Fetch the target's new and changed records into the store. A repository's faults go into the outcome."""
    outcome = HarvestOutcome(target.url)
    saved = store.state()
    checkpoints = Checkpoints.from_json(saved, target.url)
    with Repository(target, profile, options.retry, options.say) as repository:
        run = HarvestRun(target, store, options, repository, checkpoints, outcome)
        try:
            repository.identify()
            if target.identifier:
                _harvest_record(run, target.identifier)
            else:
                _harvest_sets(run, moved=saved.get("url", target.url) != target.url)
        except RemoteError as error:
            outcome.causes.append(str(error))
    return outcome


def _harvest_sets(run: HarvestRun, moved: bool) -> None:
    harvests = [SetHarvest(run, set_spec) for set_spec in run.target.sets or [""]]
    for one in harvests:
        one.harvest()
    for one in harvests:
        if one.list_pass.is_full and not run.outcome.is_partial:
            _remove_vanished(run, one.set_spec, one.list_pass, "the address has changed" if moved else one.doubt)
    # An address that gave nothing leaves no trace.
    if run.outcome.listed or not run.outcome.causes:
        run.save([], run.checkpoints.sweeps)


def _harvest_record(run: HarvestRun, identifier: str) -> None:
    prefixes = [run.target.prefix] if run.target.prefix else run.repository.formats()
    for prefix in prefixes:
        try:
            item = run.repository.get_record(identifier, prefix)
        except OaiError:
            if prefix == prefixes[-1]:
                raise
        else:
            run.outcome.prefixes.append(prefix)
            run.keep([item], run.checkpoints.next_number())
            return


def _remove_vanished(run: HarvestRun, set_spec: str, list_pass: ListPass, doubt: str | None) -> None:
    """Delete the records that a full pass no longer lists, since some repositories never announce a deletion."""
    unseen = Spool(name for name, sets in run.store.unseen(list_pass.number) if not set_spec or in_set(sets, set_spec))
    if not unseen:
        return
    if not list_pass.count:
        doubt = "the list is empty"
    elif len(unseen) > max(MAX_REMOVED_UNASKED, list_pass.count):
        doubt = doubt or "that is more than half"
    if doubt and not run.options.remove_missing:
        run.say(
            f"the list no longer has {counted(len(unseen), 'record')}. Nothing was removed, because {doubt}. "
            "If the list is right, harvest with --withdraw-missing."
        )
        return
    gone = (HarvestedItem(identifier, "", deleted=True) for identifier in _confirmed(run, unseen, list_pass))
    while items := list(islice(gone, _REMOVED_AT_ONCE)):
        run.save(items, list_pass.number)


def _confirmed(run: HarvestRun, identifiers: Iterable[str], list_pass: ListPass) -> Iterator[str]:
    """A list that is paged by position skips a record when an earlier one is deleted meanwhile, and a record may have
    moved to another of our sets. So each is asked for, as long as the repository gives clear answers."""
    sets = [name for name, checkpoint in run.checkpoints.sets.items() if checkpoint.prefix]
    asking = True
    for number, identifier in enumerate(identifiers):
        item = None
        if asking and number < _MOST_CONFIRMED:
            try:
                item = run.repository.get_record(identifier, list_pass.prefix)
            except RemoteError as error:
                asking = error.code in ("idDoesNotExist", "cannotDisseminateFormat")
        if item and not item.deleted and any(not name or in_set(item.sets, name) for name in sets):
            run.keep([item], list_pass.number)
        else:
            yield identifier


class ListPager:
    """Iterates over a list's pages by their tokens, and raises RequestFailed if the list breaks off or loops.

    Each page is counted in `list_pass` before it is yielded, so that the two can be saved together.
    """

    def __init__(
        self, ask: Callable[[Mapping[str, str]], ListPage], list_pass: ListPass, set_spec: str, seconds: bool
    ) -> None:
        self._ask = ask
        self._list_pass = list_pass
        self._set = set_spec
        self._seconds = seconds
        self.doubt: str | None = None  # why the list, although it ended, may have left records out
        self.received = list_pass.count  # also counts what was saved of a page that is cut short

    def __iter__(self) -> Iterator[ListPage]:
        list_pass, loops = self._list_pass, _LoopDetector()
        for _ in range(MAX_PAGES):
            asked_with = list_pass.token
            try:
                page = self._ask({"resumptionToken": asked_with}) if asked_with else self._first_page()
            except TruncatedList as failure:
                self.received += len(failure.page.items)
                list_pass.size = failure.page.size or list_pass.size
                if failure.page.items:
                    yield failure.page
                raise
            except OaiError as failure:
                if failure.code != "noRecordsMatch" or self._is_short():
                    raise
                # Some repositories issue one token too many.
                page = ListPage(date=failure.date, token="")
                if asked_with and list_pass.size is None:
                    self.doubt = "the list ended with noRecordsMatch"
            self.received += len(page.items) if loops.is_new(page) else 0
            list_pass.size = page.size or list_pass.size
            if page.token is None and self._is_short():
                yield page
                raise RequestFailed("the list stops early, with no resumption token")
            list_pass.token, list_pass.count = page.token or None, self.received
            list_pass.note_times(page.date, [item.datestamp for item in page.items])
            yield page
            if not list_pass.token:
                if self._is_short():
                    announced = f"{list_pass.size:,} were announced"
                    self.doubt = f"the list ended after {list_pass.count:,} records, and {announced}"
                return
            loops.refuse_loop(list_pass.token)
        raise RequestFailed(f"the list goes on past the limit of {MAX_PAGES:,} pages")

    def _is_short(self) -> bool:
        return self.received < (self._list_pass.size or 0)

    def _first_page(self) -> ListPage:
        """If the dates are refused, they are spelled the other way, and then left out."""
        arguments = {"metadataPrefix": self._list_pass.prefix} | ({"set": self._set} if self._set else {})
        for seconds in (self._seconds, not self._seconds) if self._list_pass.since or self._list_pass.until else ():
            try:
                return self._ask(arguments | self._dates(seconds))
            except RequestFailed as failure:
                if failure.code not in ("badArgument", 400, 404, 422):
                    raise
        return self._ask(arguments)

    def _dates(self, seconds: bool) -> dict[str, str]:
        since, until = self._list_pass.since, self._list_pass.until
        bounds = {"from": since and first_second(since), "until": until and last_second(until)}
        return {name: bound if seconds else bound[:DAY] for name, bound in bounds.items() if bound}


class _LoopDetector:
    """A repeated token alone is no loop: some repositories keep the place themselves, and give one token for all."""

    def __init__(self) -> None:
        self._pages: set[int] = set()
        self._tokens: set[int] = set()
        self._empty = self._repeated = 0

    def is_new(self, page: ListPage) -> bool:
        """Note a page, and tell whether it holds records that no earlier page held."""
        fingerprint = hash(tuple((item.identifier, item.datestamp) for item in page.items))
        if not page.items:
            self._empty += 1
        elif fingerprint in self._pages:
            self._repeated += 1
        else:
            self._pages.add(fingerprint)
            self._empty = self._repeated = 0
        return not (self._empty or self._repeated)

    def refuse_loop(self, token: str) -> None:
        """Raise RequestFailed if following this token would get nowhere."""
        idle = self._repeated or self._empty >= MAX_REPEATED_PAGES
        if (idle and hash(token) in self._tokens) or self._repeated >= MAX_REPEATED_PAGES:
            raise RequestFailed("the list goes round in a loop")
        if self._empty >= MAX_EMPTY_PAGES:
            raise RequestFailed(f"the list has {MAX_EMPTY_PAGES} empty pages in a row")
        self._tokens.add(hash(token))


class SetHarvest:
    """The harvest of one set within a run. The empty `set_spec` stands for the whole repository.

    A record that breaks its whole page is got past by listing the headers alone and asking for each record. One that
    fails then too is noted in the set's checkpoint, and asked for again in every later run.
    """

    def __init__(self, run: HarvestRun, set_spec: str) -> None:
        self._run = run
        self.set_spec = set_spec
        self._checkpoint = run.checkpoints.sets.setdefault(set_spec, Checkpoint())
        self._failed_before = self._checkpoint.unfinished is not None
        self._unavailable: set[str] = set()  # records that have failed in this run
        self._in_a_row = 0  # of those
        self._received = 0  # the furthest that any attempt came
        self.list_pass = ListPass(0, "")
        self.doubt: str | None = None

    def harvest(self) -> None:
        """Carry on the unfinished pass, or make a new one. Only ServerUnusable is raised: the outcome has the rest."""
        try:
            if not self._resume():
                self._start()
            self._refuse_unknown_set()
            if self.doubt:
                self._run.outcome.is_in_doubt = True
                self._run.say(f"{self.doubt}. It is taken to have ended, but records may be lacking.")
            if not self.list_pass.is_excerpt:
                self._retry_missing()
                self._run.outcome.missing += self._checkpoint.missing
            self._checkpoint.finish(self.list_pass)
        except RequestFailed as failure:
            self._run.outcome.causes.append(self._explained(failure))
        finally:
            self._count()

    def _resume(self) -> bool:
        """False if the list has to be started again. That is also so when the old token gets nowhere, or a page that
        always fails would keep the earlier ones from ever being refreshed."""
        list_pass = self._checkpoint.unfinished
        if not list_pass or not list_pass.token or not self._asked_alike(list_pass):
            return False
        self._run.say(f"carrying on after {counted(list_pass.count, 'record')}.")
        self.list_pass, token = list_pass, list_pass.token
        try:
            self._follow(restarts=0)
        except RequestFailed as failure:
            if list_pass.token == token or failure.code in _TOKEN_REFUSED:
                self._run.say(f"{failure}. Starting the list again.")
                return False
            self._fetch_one_by_one(failure)
        return True

    def _asked_alike(self, list_pass: ListPass) -> bool:
        target = self._run.target
        window = (list_pass.since, list_pass.until) if list_pass.is_excerpt else (None, None)
        same = window == (target.since, target.until) and target.prefix in (None, list_pass.prefix)
        return same and not self._run.options.full

    def _start(self) -> None:
        """In the richest format that works. One that has served before is given up only if it is refused outright,
        or a passing fault would replace good records with poorer ones."""
        for prefix, is_last in self._formats():
            self._checkpoint.unfinished = self.list_pass = self._new_pass(prefix)
            self._received = 0
            is_trial = not is_last and prefix != self._checkpoint.prefix
            try:
                self._follow(MAX_RESTARTS, is_trial)
            except RequestFailed as failure:
                refused = not is_last and failure.code == "cannotDisseminateFormat"
                if self.list_pass.count or failure.code in (429, 502, 503, 504) or not (is_trial or refused):
                    self._fetch_one_by_one(failure)
                    return
                self._run.say(f"the format {prefix} is on offer, but {failure}. Trying another.")
            else:
                if self._received or not is_trial:
                    return

    def _formats(self) -> Iterator[tuple[str, bool]]:
        """Each prefix to try, and whether it is the last."""
        run, known = self._run, self._checkpoint.prefix
        if run.target.prefix:
            yield run.target.prefix, True
            return
        if known and not run.options.full:
            yield known, False
        offered = run.repository.formats()
        if known and known not in offered and run.options.full:
            offered.insert(0, known)
        yield from ((prefix, prefix == offered[-1]) for prefix in offered)

    def _new_pass(self, prefix: str) -> ListPass:
        run, checkpoint = self._run, self._checkpoint
        number = run.checkpoints.next_number()
        if run.target.is_excerpt:
            return ListPass(number, prefix, run.target.since, run.target.until, is_excerpt=True)
        is_old = (checkpoint.swept or "") < stamp(datetime.now(UTC) - FULL_HARVEST_EVERY)
        is_full = run.options.full or prefix != checkpoint.prefix or (is_old and not run.repository.tells_deletions)
        return ListPass(number, prefix, None if is_full else checkpoint.since)

    def _follow(self, restarts: int, is_trial: bool = False) -> None:
        run, list_pass = self._run, self.list_pass
        for attempt in range(restarts + 1):
            pager = ListPager(run.repository.list_records, list_pass, self.set_spec, run.repository.has_seconds)
            try:
                for number, page in enumerate(pager):
                    if is_trial and number == attempt == 0 and _holds_no_dublin_core(page):
                        list_pass.token, list_pass.count = None, 0
                        raise RequestFailed("its records hold no Dublin Core")
                    run.report(page.notices)
                    items = run.not_seen(page.items, list_pass.number) if attempt else page.items
                    if items:
                        run.keep(items, list_pass.number, self.set_spec)
            except RequestFailed as failure:
                if attempt == restarts or not (list_pass.token and failure.code in _TOKEN_REFUSED):
                    raise
                run.say(f"{failure}. Starting the list again ({attempt + 1} of {restarts} times).")
                list_pass.token, list_pass.count = None, 0
            else:
                self.doubt, self._received = pager.doubt, pager.received
                return
            finally:
                self._received = max(self._received, pager.received)

    def _fetch_one_by_one(self, failure: RequestFailed) -> None:
        """One by one is slow, so a damaged page, which is more often a passing fault, has to fail in two runs first."""
        if failure.code != 500 and not (self._failed_before and isinstance(failure, MalformedResponse)):
            raise failure
        run, broken = self._run, self.list_pass
        headers = replace(broken, token=None, count=0)
        pager = ListPager(run.repository.list_headers, headers, self.set_spec, run.repository.has_seconds)
        try:
            for number, page in enumerate(pager):
                if number == 0 and page.items:
                    run.say(f"{failure}. Asking for the other records one by one.")
                for header in run.not_seen(page.items, broken.number):
                    if header.deleted:
                        run.keep([header], broken.number, self.set_spec)
                    elif run.target.in_window(header.datestamp):
                        self._fetch_listed(header.identifier)
        except RequestFailed:
            raise failure from None
        if headers.count <= broken.count:
            raise failure
        self.list_pass, self.doubt, self._received = headers, pager.doubt, pager.received

    def _retry_missing(self) -> None:
        for identifier in [one for one in self._checkpoint.missing if one not in self._unavailable]:
            if (failure := self._fetch(identifier)) and failure.code == "idDoesNotExist":
                self._checkpoint.missing.remove(identifier)

    def _fetch_listed(self, identifier: str) -> None:
        failure = self._fetch(identifier)
        self._in_a_row = self._in_a_row + 1 if failure else 0
        if failure is None:
            return
        if self._in_a_row >= MAX_MISSING_IN_A_ROW or len(self._checkpoint.missing) >= MAX_MISSING:
            raise failure
        self._unavailable.add(identifier)
        if identifier not in self._checkpoint.missing:
            self._checkpoint.missing.append(identifier)

    def _fetch(self, identifier: str) -> RequestFailed | None:
        try:
            item = self._run.repository.get_record(identifier, self.list_pass.prefix)
        except RequestFailed as failure:
            return failure
        self._run.keep([item], self.list_pass.number, self.set_spec)
        return None

    def _refuse_unknown_set(self) -> None:
        if self.set_spec and not self.list_pass.count and (self.list_pass.is_full or self.list_pass.is_excerpt):
            known = self._run.repository.sets()
            if known and not in_set(known, self.set_spec):
                raise RequestFailed(f"the repository has no set “{self.set_spec}”.{suggest(self.set_spec, known)}")

    def _explained(self, failure: RequestFailed) -> str:
        cause = f"in the set {self.set_spec}, {failure}" if len(self._run.target.sets) > 1 else str(failure)
        if not self._received and (isinstance(failure, NotOaiResponse) or failure.code == 404):
            return f"{cause}; {_USUAL_ADDRESSES}"
        if failure.code == "cannotDisseminateFormat":
            return f"{cause}; of its formats, Dublint reads {', '.join(self._run.repository.formats())}"
        return cause

    def _count(self) -> None:
        outcome, list_pass = self._run.outcome, self.list_pass
        ended = self._checkpoint.unfinished is None
        size = list_pass.count if ended else list_pass.size
        outcome.listed += self._received - (len(self._unavailable) if ended else 0)
        outcome.size = None if size is None or outcome.size is None else outcome.size + size
        outcome.since = None if list_pass.is_excerpt else list_pass.since
        if list_pass.prefix and list_pass.prefix not in outcome.prefixes:
            outcome.prefixes.append(list_pass.prefix)


def _holds_no_dublin_core(page: ListPage) -> bool:
    live = [item for item in page.items if not item.deleted]
    return bool(live) and not any(item.records and item.records[0].fields for item in live)
