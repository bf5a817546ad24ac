"""Harvesting a repository into a store."""

from collections.abc import Iterable, Iterator
from itertools import islice

from dublint.io import Spool
from dublint.profile import Profile
from dublint.remote.http.errors import RemoteError
from dublint.remote.oai.checkpoints import Checkpoints, ListPass
from dublint.remote.oai.protocol import OaiError, has_code, in_set
from dublint.remote.oai.repository import Repository
from dublint.remote.oai.responses import HarvestedItem
from dublint.remote.oai.run import HarvestOptions, HarvestOutcome, HarvestRun, HarvestStore
from dublint.remote.oai.set_harvest import SetHarvest
from dublint.remote.oai.target import HarvestTarget
from dublint.values.wording import counted

# To remove more than this many, and more than are left, takes the user's word: an index may be half rebuilt.
MAX_REMOVED_UNASKED = 20
_MOST_CONFIRMED = 200
_AT_A_TIME = 10_000


def harvest(target: HarvestTarget, profile: Profile, store: HarvestStore, options: HarvestOptions) -> HarvestOutcome:
    """Fetch the target's new and changed records into the store. A repository's faults go into the outcome."""
    outcome = HarvestOutcome(target.url)
    saved = store.state()
    checkpoints = Checkpoints.from_json(saved, target.url)
    with Repository(target, profile, options.retry, options.say) as repository:
        try:
            run = HarvestRun(target, store, options, repository, repository.identify(), checkpoints, outcome)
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
    while items := list(islice(gone, _AT_A_TIME)):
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
                asking = has_code(error, "idDoesNotExist", "cannotDisseminateFormat")
        if item and not item.deleted and any(not name or in_set(item.sets, name) for name in sets):
            run.keep([item], list_pass.number)
        else:
            yield identifier
