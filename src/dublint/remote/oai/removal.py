"""Removing the records that a full list no longer has. Some repositories never announce a deletion."""

from collections.abc import Iterable, Iterator
from itertools import islice

from dublint.io import Spool
from dublint.remote.http.errors import Failure, has_code
from dublint.remote.oai.checkpoints import Sweep
from dublint.remote.oai.protocol import in_set
from dublint.remote.oai.responses import Item
from dublint.remote.oai.run import Run
from dublint.reports.wording import counted

# To remove more than this many, and more than are left, takes the user's word: an index may be half rebuilt.
MAX_REMOVED_UNASKED = 20
_MOST_CONFIRMED = 200
_AT_A_TIME = 10_000


def remove_vanished(run: Run, set_spec: str, sweep: Sweep, doubt: str | None) -> None:
    """Only after a full sweep that reached its end."""
    unseen = Spool(name for name, sets in run.store.unseen(sweep.number) if not set_spec or in_set(sets, set_spec))
    if not unseen:
        return
    if not sweep.count:
        doubt = "the list is empty"
    elif len(unseen) > max(MAX_REMOVED_UNASKED, sweep.count):
        doubt = doubt or "that is more than half"
    if doubt and not run.options.remove_missing:
        run.say(
            f"the list no longer has {counted(len(unseen), 'record')}. Nothing was removed, because {doubt}. "
            "If the list is right, harvest with --withdraw-missing."
        )
        return
    gone = (Item(identifier, "", deleted=True) for identifier in _confirmed(run, unseen, sweep))
    while items := list(islice(gone, _AT_A_TIME)):
        run.save(items, sweep.number)


def _confirmed(run: Run, identifiers: Iterable[str], sweep: Sweep) -> Iterator[str]:
    """A list that is paged by position skips a record when an earlier one is deleted meanwhile, and a record may have
    moved to another of our sets. So each is asked for, as long as the repository gives clear answers."""
    sets = [name for name, bookmark in run.bookmarks.sets.items() if bookmark.prefix]
    asking = True
    for number, identifier in enumerate(identifiers):
        item = None
        if asking and number < _MOST_CONFIRMED:
            try:
                item = run.repository.get_record(identifier, sweep.prefix)
            except Failure as failure:
                asking = has_code(failure, "idDoesNotExist", "cannotDisseminateFormat")
        if item and not item.deleted and any(not name or in_set(item.sets, name) for name in sets):
            run.keep([item], sweep.number)
        else:
            yield identifier
