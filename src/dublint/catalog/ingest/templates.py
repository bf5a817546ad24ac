"""A filled-in template brings its profile and contexts, but only to a source or collection that has none yet.

A workbook comes from other hands, so it never changes the rules that a catalog remembers.
"""

from dataclasses import replace
from pathlib import Path

from dublint.authoring.template_profile import profile_for, profile_of_template
from dublint.catalog.catalog import Catalog
from dublint.catalog.entries import SourceSettings
from dublint.catalog.ingest.adding import AddOptions
from dublint.catalog.ingest.deposit import DEFAULT_COLLECTION
from dublint.catalog.ingest.origins import location_of
from dublint.profile import Profile

Contexts = tuple[str, ...] | None


def rules_for_adding(catalog: Catalog, path: str, options: AddOptions) -> AddOptions:
    names, location = (options.source, options.collection), location_of(path)
    if any(one.name in names or (not options.source and one.location == location) for one in catalog.sources()):
        return options
    profile, contexts = _completed(path, options.profile, options.contexts)
    return replace(options, profile=profile, contexts=contexts)


def rules_for_deposit(
    catalog: Catalog, path: str, collection: str | None, profile: Profile | None, contexts: Contexts
) -> SourceSettings:
    if not catalog.source(collection or DEFAULT_COLLECTION):
        profile, contexts = _completed(path, profile, contexts)
    return catalog.collection(collection, profile, contexts)


def _completed(path: str, profile: Profile | None, contexts: Contexts) -> tuple[Profile | None, Contexts]:
    if profile is None and profile_of_template(Path(path)) is None:
        return None, contexts
    profile, all_contexts = profile_for([Path(path)], profile, contexts or ())
    return profile, tuple(all_contexts) or contexts
