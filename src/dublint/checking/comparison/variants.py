"""Variant spellings alone, for a person to review."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dublint.checking.comparison.clusters import Cluster
from dublint.checking.comparison.run import RecordComparison
from dublint.checking.options import CheckOptions
from dublint.checking.record_checker import RecordChecker
from dublint.formats import Source
from dublint.profile import Profile
from dublint.rules.across_records import variant_spelling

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
    consistency = RecordComparison(profile, options, MAX_SPELLINGS_FOR_SLIPS_ON_REQUEST)
    checker = RecordChecker(profile, options)
    for count, record in enumerate((record for source in sources for record in source), 1):
        consistency.add(record, checker)
        if progress and count % 200 == 0:
            progress(count)
    return sorted(consistency.clusters(), key=lambda cluster: cluster.rank)
