"""Finding the clusters of variant spellings in a run, and the records that use them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby, islice
from operator import itemgetter
from typing import NamedTuple

from dublint.checking.comparison.digest import DigestStore, StoredRecord
from dublint.checking.comparison.identity import Pool
from dublint.checking.comparison.repeats import Hashes, sorted_on_disk
from dublint.values.keys import tidy
from dublint.values.variants import accents_of, difference, polish
from dublint.values.variants import cluster as alike_texts

# Slips of a letter are sought in fields with up to this many spellings. In a larger one it would slow a check.
MAX_SPELLINGS_FOR_SLIPS = 10_000
_CLUSTERS_IN_MEMORY = 50_000

Variants = dict[str, dict[str, "Spelling"]]  # by field, then by text as it is written: the proposed spelling


class Spelling(NamedTuple):
    """One spelling, without differences of white space."""

    text: str
    uses: int
    fields: tuple[str, ...]
    written: tuple[str, ...]  # exactly as records have it


class Cluster(NamedTuple):
    """Spellings that seem to be of one name or term."""

    forms: tuple[Spelling, ...]  # the best first

    @property
    def proposed(self) -> Spelling:
        """The spelling that the others should become."""
        return self.forms[0]

    @property
    def variants(self) -> tuple[Spelling, ...]:
        """The spellings other than the proposed one."""
        return self.forms[1:]

    @property
    def fields(self) -> tuple[str, ...]:
        """The fields that hold any of the spellings."""
        return tuple(dict.fromkeys(name for form in self.forms for name in form.fields))

    @property
    def rank(self) -> tuple[int, int, str]:
        """Sorts first the clusters whose merging would change most."""
        return -sum(form.uses for form in self.variants), -self.proposed.uses, self.proposed.text

    def difference(self, form: Spelling) -> str:
        """How a spelling differs from the proposed one, in a few words."""
        return "" if form is self.proposed else difference(form.text, self.proposed.text)

    def to_json(self) -> dict[str, object]:
        """The cluster as `dublint variants --format json` gives it."""
        forms = [{"value": form.text, "count": form.uses, "fields": list(form.fields)} for form in self.forms]
        return {"proposed": self.proposed.text, "forms": forms}


def _clusters_in(
    counts: Mapping[str, Mapping[str, int]], pool: Pool, is_faulty: Callable[[str, str], object], *, near: bool = True
) -> Iterator[Cluster]:
    """The clusters among texts counted by field. One that `is_faulty` there is proposed only as a last resort."""
    totals: Counter[str] = Counter()
    uses: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
    for field, values in counts.items():
        for written, count in values.items():
            text = tidy(written)
            totals[text] += count
            uses[text].append((field, written))

    def form(text: str) -> Spelling:
        fields, written = (tuple(sorted(set(column))) for column in zip(*uses[text], strict=True))
        return Spelling(text, totals[text], fields, written)

    def merit(one: Spelling) -> tuple[object, ...]:
        return not is_faulty(one.fields[0], one.text), one.uses, polish(one.text, pool.kind), one.text

    for texts in alike_texts(totals, pool.kind, near=near):
        yield Cluster(tuple(sorted(map(form, texts), key=merit, reverse=True)))


def find_clusters(
    store: DigestStore, is_faulty: Callable[[str, str], object], most_for_slips: int
) -> Iterator[Cluster]:
    """The run's clusters of variants. A pool with over `most_for_slips` spellings is not searched for typing slips."""

    def clusters(pool: Pool) -> Iterator[Cluster]:
        spellings, shared = _survey(store.pools[pool])
        if spellings > most_for_slips:
            for counts in _blocks(store, pool, shared):
                yield from _clusters_in(counts, pool, is_faulty, near=False)
        elif spellings > 1:
            whole: defaultdict[str, Counter[str]] = defaultdict(Counter)
            for field, values in store.spellings(pool):
                whole[field].update({text: len(own) for text, own in values.holders().items()})
            yield from _clusters_in(whole, pool, is_faulty)

    for pool in sorted(store.pools):
        found = clusters(pool)
        while some := list(islice(found, _CLUSTERS_IN_MEMORY)):
            yield from some if pool.kind == "name" else _without_translations(store, pool, some)


def _without_translations(store: DigestStore, pool: Pool, clusters: list[Cluster]) -> Iterator[Cluster]:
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
        holders = values.holders()
        uses = {(owner, *doubtful[text]) for text in holders.keys() & doubtful.keys() for owner in holders[text]}
        bilingual |= {at for (_, at), count in Counter(use[:2] for use in uses).items() if count > 1}
    for at, cluster in enumerate(clusters):
        languages: defaultdict[str, list[Spelling]] = defaultdict(list)
        for form in cluster.forms:
            languages[accents_of(form.text) if at in bilingual else ""].append(form)
        yield from (Cluster(tuple(forms)) for forms in languages.values() if len(forms) > 1)


def _survey(hashes: Hashes) -> tuple[int, set[int]]:
    """How many spellings there are, and the hashes of the letters that two or more of them share."""
    spellings, shared = 0, set()
    for different in map(set, hashes.ranges()):
        spellings += len(different)
        letters = Counter([number >> 32 for number in different])
        shared.update([number for number, count in letters.items() if count > 1])
    return spellings, shared


def _blocks(store: DigestStore, pool: Pool, shared: set[int]) -> Iterator[dict[str, Counter[str]]]:
    """The counts of each set of spellings that have the same letters."""

    def candidates() -> Iterator[tuple[int, str, str, int]]:
        for field, values in store.spellings(pool) if shared else ():
            for (text, own), number in zip(values.holders().items(), values.hashes, strict=True):
                if number >> 32 in shared:
                    yield number >> 32, field, text, len(own)

    for _, block in groupby(sorted_on_disk(candidates()), itemgetter(0)):
        counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for _, field, text, count in block:
            counts[field][text] += count
        yield counts


def uses_of_variants(store: DigestStore, clusters: Iterable[Cluster]) -> Iterator[tuple[StoredRecord, Variants]]:
    """Each record that has spellings other than their clusters' proposed ones, with those spellings."""
    clusters = iter(clusters)
    while some := list(islice(clusters, _CLUSTERS_IN_MEMORY)):
        wanted: Variants = defaultdict(dict)
        for cluster in some:
            for form in cluster.variants:
                for field in form.fields:
                    wanted[field] |= dict.fromkeys(form.written, cluster.proposed)
        for stored in store.batches:
            spellings = stored.batch.result.spellings
            found: defaultdict[int, Variants] = defaultdict(dict)
            for field in filter(wanted.get, spellings):
                holders = spellings[field].holders()
                for text in holders.keys() & wanted[field].keys():
                    for at in holders[text]:
                        found[at].setdefault(field, {})[text] = wanted[field][text]
            yield from ((store.entry(stored, at), found[at]) for at in sorted(found))
