"""Variant spellings alone, for a person to review."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dublint.engine.checker import Checker
from dublint.engine.consistency.clusters import Cluster
from dublint.engine.consistency.comparison import Consistency
from dublint.engine.options import CheckOptions
from dublint.formats import Source
from dublint.profile import Profile
from dublint.rules.across import variant_spelling

# Someone who asks for variants will wait longer for them than for a check.
MAX_SPELLINGS_FOR_SLIPS_ON_REQUEST = 150_000


def find_variants(
    sources: Sequence[Source],
    profile: Profile,
    options: CheckOptions | None = None,
    progress: Callable[[int], None] | None = None,
) -> list[Cluster]:
    """The clusters in all the sources together, those that would change most records first."""
    options = replace(options or CheckOptions(), select=(variant_spelling.name,), ignore=())
    consistency = Consistency(profile, options, MAX_SPELLINGS_FOR_SLIPS_ON_REQUEST)
    checker = Checker(profile, options)
    for count, record in enumerate((record for source in sources for record in source), 1):
        consistency.add(record, checker)
        if progress and count % 200 == 0:
            progress(count)
    return sorted(consistency.clusters(), key=lambda cluster: cluster.rank)
