"""Finding the variant spellings of a whole run, and the records that use them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import compress, groupby, islice
from operator import itemgetter

from dublint.checking.comparison.clusters import Cluster, Spelling, clusters_in
from dublint.checking.comparison.repeats import Hashes, sorted_on_disk
from dublint.checking.comparison.roles import Pool
from dublint.checking.comparison.store import Entry, Store
from dublint.values.variants import accents_of

# Slips of a letter are sought in fields with up to this many spellings. In a larger one it would slow a check.
MAX_SPELLINGS_FOR_SLIPS = 10_000
_CLUSTERS_IN_MEMORY = 50_000

Use = tuple[str, str, Cluster, Spelling]  # a field, a value as it is written there, and what that is a variant of


def find_clusters(store: Store, is_faulty: Callable[[str, str], bool], most_for_slips: int) -> Iterator[Cluster]:
    def clusters(pool: Pool) -> Iterator[Cluster]:
        spellings, shared = _survey(store.pools[pool])
        if spellings > most_for_slips:
            for counts in _blocks(store, pool, shared):
                yield from clusters_in(counts, pool, is_faulty, near=False)
        elif spellings > 1:
            whole: defaultdict[str, Counter[str]] = defaultdict(Counter)
            for field, values in store.spellings(pool):
                whole[field].update(values.texts())
            yield from clusters_in(whole, pool, is_faulty)

    for pool in sorted(store.pools):
        found = clusters(pool)
        while some := list(islice(found, _CLUSTERS_IN_MEMORY)):
            yield from some if pool.sort == "name" else _without_translations(store, pool, some)


def _without_translations(store: Store, pool: Pool, clusters: list[Cluster]) -> Iterator[Cluster]:
    """A record that has both Prévention and Prevention gives its subjects in two languages."""
    doubtful = {
        text: (at, accents_of(form.text))
        for at, cluster in enumerate(clusters)
        if len({accents_of(form.text) for form in cluster.forms}) > 1
        for form in cluster.forms
        for text in form.written
    }
    bilingual = set()
    for _, values in store.spellings(pool) if doubtful else ():
        uses = {
            (owner, *doubtful[text])
            for owner, text in zip(values.owners, values.texts(), strict=True)
            if text in doubtful
        }
        bilingual |= {at for (_, at), count in Counter(use[:2] for use in uses).items() if count > 1}
    for at, cluster in enumerate(clusters):
        languages: defaultdict[str, list[Spelling]] = defaultdict(list)
        for form in cluster.forms:
            languages[accents_of(form.text) if at in bilingual else ""].append(form)
        yield from (Cluster(tuple(forms)) for forms in languages.values() if len(forms) > 1)


def _survey(hashes: Hashes) -> tuple[int, set[int]]:
    """How many spellings there are, and the hashes of the letters that two or more of them share."""
    spellings, shared = 0, set()
    for runs in hashes.ranges():
        different: set[int] = set()
        for run in runs:
            different.update(run)
        spellings += len(different)
        letters = Counter([number >> 32 for number in different])
        shared.update([number for number, count in letters.items() if count > 1])
    return spellings, shared


def _blocks(store: Store, pool: Pool, shared: set[int]) -> Iterator[dict[str, Counter[str]]]:
    """The counts of each set of spellings that have the same letters."""

    def candidates() -> Iterator[tuple[int, str, str, int]]:
        for field, values in store.spellings(pool) if shared else ():
            for (text, count), number in zip(Counter(values.texts()).items(), values.hashes, strict=True):
                if number >> 32 in shared:
                    yield number >> 32, field, text, count

    for _, block in groupby(sorted_on_disk(candidates()), itemgetter(0)):
        counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for _, field, text, count in block:
            counts[field][text] += count
        yield counts


def uses_of_variants(store: Store, clusters: Iterable[Cluster]) -> Iterator[tuple[Entry, list[Use]]]:
    """Each record that has a spelling other than its cluster's proposed one."""
    clusters = iter(clusters)
    while some := list(islice(clusters, _CLUSTERS_IN_MEMORY)):
        wanted: defaultdict[str, dict[str, Use]] = defaultdict(dict)
        for cluster in some:
            for form in cluster.variants:
                for field in form.fields:
                    wanted[field] |= {text: (field, text, cluster, form) for text in form.written}
        for batch, spellings in store.batches():
            found: defaultdict[int, dict[tuple[str, str], Use]] = defaultdict(dict)
            for field, values in spellings.items():
                if uses := wanted.get(field):
                    texts = values.texts()
                    for at, text in compress(zip(values.owners, texts, strict=True), map(uses.get, texts)):
                        found[at][field, text] = uses[text]
            yield from ((store.entry(batch, at), list(found[at].values())) for at in sorted(found))
