"""Following one list from page to page, and telling its end from a break."""

from collections.abc import Callable, Iterator, Mapping

from dublint.remote.http.errors import Failure, has_status
from dublint.remote.oai.checkpoints import ListPass
from dublint.remote.oai.protocol import DAY, OaiError, first_second, has_code, last_second
from dublint.remote.oai.responses import ListPage, TruncatedList

MAX_EMPTY_PAGES = 500  # in a row; a repository that filters after paging has long runs of them
MAX_REPEATED_PAGES = 3  # in a row
MAX_PAGES = 1_000_000


class ListPager:
    """Iterates over a list's pages by their resumption tokens, and raises Failure if the list breaks off or loops.

    Each page is counted in `list_pass` before it is yielded, so that the two can be saved together.
    """

    def __init__(
        self, ask: Callable[[Mapping[str, str]], ListPage], list_pass: ListPass, set_spec: str, seconds: bool
    ) -> None:
        self._ask = ask
        self.list_pass = list_pass
        self._set = set_spec
        self._seconds = seconds
        self.doubt: str | None = None  # why the list, although it ended, may have left records out
        self.received = list_pass.count  # also counts what was saved of a page that is cut short

    def __iter__(self) -> Iterator[ListPage]:
        list_pass, loops = self.list_pass, _LoopDetector()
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
                raise Failure("the list stops early, with no resumption token")
            list_pass.token, list_pass.count = page.token or None, self.received
            list_pass.note_times(page.date, [item.datestamp for item in page.items])
            yield page
            if not list_pass.token:
                if self._is_short():
                    self.doubt = (
                        f"the list ended after {list_pass.count:,} records, and {list_pass.size:,} were announced"
                    )
                return
            loops.refuse_loop(list_pass.token)
        raise Failure(f"the list goes on past the limit of {MAX_PAGES:,} pages")

    def _is_short(self) -> bool:
        return self.received < (self.list_pass.size or 0)

    def _first_page(self) -> ListPage:
        """If the dates are refused, they are spelled the other way, and then left out."""
        arguments = {"metadataPrefix": self.list_pass.prefix} | ({"set": self._set} if self._set else {})
        for seconds in (self._seconds, not self._seconds) if self.list_pass.since or self.list_pass.until else ():
            try:
                return self._ask(arguments | self._dates(seconds))
            except Failure as failure:
                if not has_code(failure, "badArgument") and not has_status(failure, 400, 404, 422):
                    raise
        return self._ask(arguments)

    def _dates(self, seconds: bool) -> dict[str, str]:
        since, until = self.list_pass.since, self.list_pass.until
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
        """Raise Failure if following this token would get nowhere."""
        idle = self._repeated or self._empty >= MAX_REPEATED_PAGES
        if (idle and hash(token) in self._tokens) or self._repeated >= MAX_REPEATED_PAGES:
            raise Failure("the list goes round in a loop")
        if self._empty >= MAX_EMPTY_PAGES:
            raise Failure(f"the list has {MAX_EMPTY_PAGES} empty pages in a row")
        self._tokens.add(hash(token))
