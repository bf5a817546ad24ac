"""Harvesting one set, or the whole repository: which sweep to make, and what to do when it breaks."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from dublint.profile.validation import suggest
from dublint.remote.http.errors import Failure, Garbled, NotOai, Stop, has_code, has_status
from dublint.remote.oai.checkpoints import Checkpoint, Sweep
from dublint.remote.oai.getrecord_fallback import OneByOne
from dublint.remote.oai.listing import Listing
from dublint.remote.oai.protocol import in_set, stamp
from dublint.remote.oai.responses import Page
from dublint.remote.oai.run import Run
from dublint.reports.wording import counted

MAX_RESTARTS = 3
FULL_SWEEP_EVERY = timedelta(days=7)  # where the repository does not promise to announce every deletion
_USUAL_ADDRESSES = (
    "the address usually ends in /oai/request or /server/oai/request (DSpace), /oai/oai.php (CONTENTdm) or /oai"
)


class SetHarvest:
    def __init__(self, run: Run, set_spec: str) -> None:
        self._run = run
        self.set_spec = set_spec
        self._bookmark = run.bookmarks.sets.setdefault(set_spec, Checkpoint())
        self._failed_before = self._bookmark.unfinished is not None
        self._one_by_one = OneByOne(run, set_spec)
        self._received = 0  # the furthest that any attempt came
        self.sweep = Sweep(0, "")
        self.doubt: str | None = None

    def make(self) -> None:
        """What it comes to goes into the run's outcome. Only a Stop is raised."""
        try:
            if not self._resume():
                self._start()
            self._refuse_unknown_set()
            if self.doubt:
                self._run.outcome.is_in_doubt = True
                self._run.say(f"{self.doubt}. It is taken to have ended, but records may be lacking.")
            if not self.sweep.is_excerpt:
                self._one_by_one.retry_missing(self.sweep)
                self._run.outcome.missing += self._bookmark.missing
            self._bookmark.finish(self.sweep)
        except Stop:
            raise
        except Failure as failure:
            self._run.outcome.causes.append(self._explained(failure))
        finally:
            self._count()

    def _resume(self) -> bool:
        """False if the list has to be started again. That is also so when the old token gets nowhere, or a page that
        always fails would keep the earlier ones from ever being refreshed."""
        sweep = self._bookmark.unfinished
        if not sweep or not sweep.token or not self._asked_alike(sweep):
            return False
        self._run.say(f"carrying on after {counted(sweep.count, 'record')}.")
        self.sweep, token = sweep, sweep.token
        try:
            self._follow(restarts=0)
        except Stop:
            raise
        except Failure as failure:
            if sweep.token == token or _is_rejection(failure):
                self._run.say(f"{failure}. Starting the list again.")
                return False
            self._go_round(failure)
        return True

    def _asked_alike(self, sweep: Sweep) -> bool:
        target = self._run.target
        window = (sweep.since, sweep.until) if sweep.is_excerpt else (None, None)
        same = window == (target.since, target.until) and target.prefix in (None, sweep.prefix)
        return same and not self._run.options.full

    def _start(self) -> None:
        """In the richest format that works. One that has served before is given up only if it is refused outright,
        or a passing fault would replace good records with poorer ones."""
        for prefix, is_last in self._formats():
            self._bookmark.unfinished = self.sweep = self._new_sweep(prefix)
            self._received = 0
            is_trial = not is_last and prefix != self._bookmark.prefix
            try:
                self._follow(MAX_RESTARTS, is_trial)
            except Stop:
                raise
            except Failure as failure:
                refused = not is_last and has_code(failure, "cannotDisseminateFormat")
                if self.sweep.count or has_status(failure, 429, 502, 503, 504) or not (is_trial or refused):
                    self._go_round(failure)
                    return
                self._run.say(f"the format {prefix} is on offer, but {failure}. Trying another.")
            else:
                if self._received or not is_trial:
                    return

    def _formats(self) -> Iterator[tuple[str, bool]]:
        """Each prefix to try, and whether it is the last."""
        run, known = self._run, self._bookmark.prefix
        if run.target.prefix:
            yield run.target.prefix, True
            return
        if known and not run.options.full:
            yield known, False
        offered = run.repository.formats()
        if known and known not in offered and run.options.full:
            offered.insert(0, known)
        yield from ((prefix, prefix == offered[-1]) for prefix in offered)

    def _new_sweep(self, prefix: str) -> Sweep:
        run, bookmark = self._run, self._bookmark
        number = run.bookmarks.next_number()
        if run.target.is_excerpt:
            return Sweep(number, prefix, run.target.since, run.target.until, is_excerpt=True)
        due = not run.identity.tells_deletions and (bookmark.swept or "") < stamp(datetime.now(UTC) - FULL_SWEEP_EVERY)
        return Sweep(number, prefix, None if run.options.full or due or prefix != bookmark.prefix else bookmark.since)

    def _follow(self, restarts: int, is_trial: bool = False) -> None:
        run, sweep = self._run, self.sweep
        for attempt in range(restarts + 1):
            listing = Listing(run.repository.list_records, sweep, self.set_spec, run.identity.has_seconds)
            try:
                for number, page in enumerate(listing):
                    if is_trial and number == attempt == 0 and _holds_no_dublin_core(page):
                        sweep.token, sweep.count = None, 0
                        raise Failure("its records hold no Dublin Core")
                    run.report(page.notices)
                    items = run.not_seen(page.items, sweep.number) if attempt else page.items
                    if items:
                        run.keep(items, sweep.number, self.set_spec)
            except Failure as failure:
                if attempt == restarts or not (sweep.token and _is_rejection(failure)):
                    raise
                run.say(f"{failure}. Starting the list again ({attempt + 1} of {restarts} times).")
                sweep.token, sweep.count = None, 0
            else:
                self.doubt, self._received = listing.doubt, listing.received
                return
            finally:
                self._received = max(self._received, listing.received)

    def _go_round(self, failure: Failure) -> None:
        """One by one is slow, so a damaged page, which is more often a passing fault, has to fail in two runs first."""
        if not has_status(failure, 500) and not (self._failed_before and isinstance(failure, Garbled)):
            raise failure
        listing = self._one_by_one.complete(self.sweep, failure)
        self.sweep, self.doubt, self._received = listing.sweep, listing.doubt, listing.received

    def _refuse_unknown_set(self) -> None:
        if self.set_spec and not self.sweep.count and (self.sweep.is_full or self.sweep.is_excerpt):
            known = self._run.repository.sets()
            if known and not in_set(known, self.set_spec):
                raise Failure(f"the repository has no set “{self.set_spec}”.{suggest(self.set_spec, known)}")

    def _explained(self, failure: Failure) -> str:
        cause = f"in the set {self.set_spec}, {failure}" if len(self._run.target.sets) > 1 else str(failure)
        if not self._received and (isinstance(failure, NotOai) or has_status(failure, 404)):
            return f"{cause}; {_USUAL_ADDRESSES}"
        if has_code(failure, "cannotDisseminateFormat"):
            return f"{cause}; of its formats, Dublint reads {', '.join(self._run.repository.formats())}"
        return cause

    def _count(self) -> None:
        outcome, sweep = self._run.outcome, self.sweep
        ended = self._bookmark.unfinished is None
        size = sweep.count if ended else sweep.size
        outcome.listed += self._received - (self._one_by_one.failures if ended else 0)
        outcome.size = None if size is None or outcome.size is None else outcome.size + size
        outcome.since = None if sweep.is_excerpt else sweep.since
        if sweep.prefix and sweep.prefix not in outcome.prefixes:
            outcome.prefixes.append(sweep.prefix)


def _is_rejection(failure: Failure) -> bool:
    return has_code(failure, "badResumptionToken", "badArgument") or has_status(failure, 400, 410, 422)


def _holds_no_dublin_core(page: Page) -> bool:
    live = [item for item in page.items if not item.deleted]
    return bool(live) and not any(item.records and item.records[0].fields for item in live)
