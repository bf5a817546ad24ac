"""Harvesting a repository into a store."""

from dublint.profile import Profile
from dublint.remote.http.errors import Failure, OaiError
from dublint.remote.oai.checkpoints import Checkpoints
from dublint.remote.oai.outcome import HarvestOutcome
from dublint.remote.oai.removal import remove_vanished
from dublint.remote.oai.repository import Repository
from dublint.remote.oai.run import HarvestOptions, Run, Store
from dublint.remote.oai.set_harvest import SetHarvest
from dublint.remote.oai.target import HarvestTarget


def harvest(target: HarvestTarget, profile: Profile, store: Store, options: HarvestOptions) -> HarvestOutcome:
    """Whatever the repository does, this returns, and the outcome says whether the harvest is partial."""
    outcome = HarvestOutcome(target.url)
    saved = store.state()
    bookmarks = Checkpoints.from_json(saved, target.url)
    with Repository(target, profile, options.patience, options.say) as repository:
        try:
            run = Run(target, store, options, repository, repository.identify(), bookmarks, outcome)
            if target.identifier:
                _harvest_record(run, target.identifier)
            else:
                _harvest_sets(run, moved=saved.get("url", target.url) != target.url)
        except Failure as failure:
            outcome.causes.append(str(failure))
    return outcome


def _harvest_sets(run: Run, moved: bool) -> None:
    harvests = [SetHarvest(run, set_spec) for set_spec in run.target.sets or [""]]
    for one in harvests:
        one.make()
    for one in harvests:
        if one.sweep.is_full and not run.outcome.is_partial:
            remove_vanished(run, one.set_spec, one.sweep, "the address has changed" if moved else one.doubt)
    # An address that gave nothing leaves no trace.
    if run.outcome.listed or not run.outcome.causes:
        run.save([], run.bookmarks.sweeps)


def _harvest_record(run: Run, identifier: str) -> None:
    prefixes = [run.target.prefix] if run.target.prefix else run.repository.formats()
    for prefix in prefixes:
        try:
            item = run.repository.get_record(identifier, prefix)
        except OaiError:
            if prefix == prefixes[-1]:
                raise
        else:
            run.outcome.prefixes.append(prefix)
            run.keep([item], run.bookmarks.next_number())
            return
