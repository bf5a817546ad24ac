"""Variant spellings alone, for a person to review."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from dublint.engine.checker import Checker
from dublint.engine.consistency.clusters import Cluster, clusters_in, fault_finder
from dublint.engine.consistency.comparison import Consistency
from dublint.engine.consistency.digest import Digester
from dublint.engine.consistency.roles import Pool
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


def compared(profile: Profile, field: str) -> bool:
    return Digester(profile, CheckOptions()).pool(field) is not None


def variants_of_counts(counts: Mapping[str, Mapping[str, int]], profile: Profile) -> list[Cluster]:
    """As `find_variants`, for values that are already counted: by field, then by value."""
    digester, is_faulty = Digester(profile, CheckOptions()), fault_finder(profile)
    pools: defaultdict[Pool, dict[str, Mapping[str, int]]] = defaultdict(dict)
    for field, values in counts.items():
        if pool := digester.pool(field):
            pools[pool][field] = values
    found = (
        cluster
        for pool, own in pools.items()
        for cluster in clusters_in(
            own, pool, is_faulty, near=sum(map(len, own.values())) <= MAX_SPELLINGS_FOR_SLIPS_ON_REQUEST
        )
    )
    return sorted(found, key=lambda cluster: cluster.rank)
