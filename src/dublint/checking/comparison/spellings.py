"""Finding the clusters of variant spellings in a run, and the records that use them."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Set
from functools import cached_property
from itertools import groupby, islice
from operator import itemgetter
from typing import NamedTuple

from dublint.checking.comparison.digest import DigestStore, StoredRecord
from dublint.checking.comparison.identity import Pool
from dublint.checking.comparison.repeats import Hashes, sorted_on_disk
from dublint.rules.across_records import FEW_SPELLINGS
from dublint.values.keys import squashed, tidy
from dublint.values.people.forms import is_place, is_well_formed
from dublint.values.spellings.preferred import FieldStyle, best_first, difference, inverted_like_its_twins
from dublint.values.spellings.variants import HeadingKind, accents_of
from dublint.values.spellings.variants import cluster as alike_texts

# Slips of a letter are sought in fields with up to this many spellings. In a larger one it would slow a check.
MAX_SPELLINGS_FOR_SLIPS = 10_000
_CLUSTERS_IN_MEMORY = 50_000
_SPELLINGS_FOR_STYLE = 1000
_MOSTLY = 0.7
_LONGEST_LABEL = 8  # words. A column of longer values holds sentences.
# The parts of a value that are compared by themselves: a main heading, a series without its number, a term in a list.
_TERM = re.compile(r"[^;\s](?:[^;]*[^;\s])?")
_PARTS: dict[HeadingKind, re.Pattern[str]] = {
    "subject": re.compile(r"(?:^|(?<=;)|(?<=; ))(?! )[^;]+?(?= ?--| ?;|(?<=\))\. |$)"),
    "series": re.compile(r"^[^;]+?(?= ?;|,? (?:(?i:no|nr|vol)\.? ?)?\d[\d:/-]*$|$)"),
}
_SUBDIVISION = re.compile(r"(?:(?<=--)|(?<=-- ))(?![ -])[^;]+?(?= ?--| ?;|$)")
_SUBDIVISION_MARK = re.compile(r" ?-- ?")
_NO_SUBDIVISION_MARK = re.compile(r" ?[-–—:] ?| ")
_WORD = re.compile(r"[^\W\d_]{3}")

Variants = dict[str, dict[str, "Spelling"]]  # by field, then by text as it is written: the proposed spelling


class Spelling(NamedTuple):
    """One spelling, without differences of white space."""

    text: str
    uses: int
    fields: tuple[str, ...]
    written: tuple[str, ...]  # exactly as records have it
    # Where no record has this spelling: the part that was put right in it, and how often other values have that.
    part: str = ""
    part_uses: int = 0


class _Mended(NamedTuple):
    """A value that has no twin, what it should be, and the part of it that other values have so."""

    text: str
    proposed: str
    part: str
    part_uses: int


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


class _Clusterer:
    """Finds the clusters of one pool. A spelling that `is_faulty` in its field is proposed only as a last resort."""

    def __init__(self, store: DigestStore, pool: Pool, is_faulty: Callable[[str, str], object]) -> None:
        self._store, self._pool, self._is_faulty = store, pool, is_faulty
        self._kind = _kind_by_values(self._sample) if pool.kind == "unknown" else pool.kind

    @cached_property
    def _sample(self) -> Collection[str]:
        sample: dict[str, None] = {}
        for _, values in self._store.spellings(self._pool):
            sample |= dict.fromkeys(map(tidy, values.holders()))
            if len(sample) >= _SPELLINGS_FOR_STYLE:
                break
        return sample

    @cached_property
    def _style(self) -> FieldStyle:
        return FieldStyle.of(self._sample, self._kind or self._pool.kind)

    def clusters(self, most_for_slips: int) -> Iterator[Cluster]:
        """With over `most_for_slips` spellings, only those with the same letters are brought together."""
        if self._kind is None:
            return
        spellings, shared = _survey(self._store.pools[self._pool])
        if spellings > most_for_slips:
            for counts in _blocks(self._store, self._pool, shared):
                yield from self._of_whole_values(_forms(counts), self._kind, near=False)
        elif spellings > 1:
            whole: defaultdict[str, Counter[str]] = defaultdict(Counter)
            for field, values in self._store.spellings(self._pool):
                whole[field].update({text: len(own) for text, own in values.holders().items()})
            forms = _forms(whole)
            found = list(self._of_whole_values(forms, self._kind, near=True))
            yield from found
            taken = {form.text for cluster in found for form in cluster.forms}
            for proposed, variants in _by_proposal(self._mended_parts(forms, self._kind), forms, taken):
                yield Cluster((proposed, *variants))

    def _of_whole_values(self, forms: Mapping[str, Spelling], kind: HeadingKind, near: bool) -> Iterator[Cluster]:
        for texts in alike_texts({text: form.uses for text, form in forms.items()}, kind, near=near):
            counts = {text: forms[text].uses for text in texts}
            ranked = best_first(counts, kind, self._style, lambda text: self._is_faulty(forms[text].fields[0], text))
            own = [forms[text] for text in ranked]
            inverted = kind == "name" and self._style.inverts_names and inverted_like_its_twins(ranked[0], ranked[1:])
            if inverted and inverted not in forms:
                own.insert(0, Spelling(inverted, 0, own[0].fields, ()))
            yield Cluster(tuple(own))

    def _mended_parts(self, forms: Mapping[str, Spelling], kind: HeadingKind) -> Iterator[_Mended]:
        yield from self._respelled(forms, _PARTS.get(kind, _TERM), kind)
        if kind == "subject" and any("--" in text for text in forms):
            yield from self._respelled(forms, _SUBDIVISION, "place")  # as many subdivisions are
            yield from _with_subdivision_marks(forms)

    def _respelled(self, forms: Mapping[str, Spelling], parts: re.Pattern[str], kind: HeadingKind) -> Iterator[_Mended]:
        """The values with a part which most other values spell another way."""
        counts = _part_counts(forms, parts)
        if counts.keys() == forms.keys():
            return
        better: dict[str, str] = {}
        for texts in alike_texts({text: count for text, count in counts.items() if _WORD.search(text)}, kind):
            best, *others = best_first({text: counts[text] for text in texts}, kind, self._style, lambda text: False)
            # A heading closes with a full stop only where no subdivision follows it.
            others = [text for text in others if text.rstrip(".") != best.rstrip(".")]
            if kind == "subject":  # as Turkey and Turkeys show, a main heading's number matters
                others = [text for text in others if difference(text, best) != "plural"]
            # Keywords may be strung together like subdivisions, each list with capitals of its own.
            rarer = (text for text in others if counts[text] * (2 if parts is _SUBDIVISION else 1) < counts[best])
            better |= dict.fromkeys(rarer, best)
        for text in sorted(forms) if better else ():
            if part := next((better[own] for own in parts.findall(text) if own in better), None):
                yield _Mended(text, parts.sub(lambda own: better.get(own[0], own[0]), text), part, counts[part])


def _part_counts(forms: Mapping[str, Spelling], parts: re.Pattern[str]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for text, form in forms.items():
        for part in {*parts.findall(text)}:
            counts[part] += form.uses
    return counts


def _with_subdivision_marks(forms: Mapping[str, Spelling]) -> Iterator[_Mended]:
    """The subjects in which the mark after a main heading is missing, or stands inside that heading."""
    divided = {text: form for text, form in forms.items() if "--" in text and ";" not in text}
    headings, subdivisions = _part_counts(divided, _PARTS["subject"]), _part_counts(divided, _SUBDIVISION)
    by_letters = {squashed(text): text for text in sorted(headings, key=lambda text: (headings[text], text))}
    marks = {text.partition("--")[0].rstrip(): _SUBDIVISION_MARK.findall(text)[0] for text in sorted(divided)}
    for text in sorted(text for text in forms if ";" not in text):
        first, *rest = _SUBDIVISION_MARK.split(text, maxsplit=2)
        heading = by_letters.get(squashed(first + rest[0])) if rest else None
        if heading in marks and headings[heading] > headings[first]:
            yield _Mended(text, marks[heading].join([heading, *rest[1:]]), heading, headings[heading])
        for gap in _NO_SUBDIVISION_MARK.finditer(first):
            heading, after = first[: gap.start()], first[gap.end() :]
            # Nothing but a subdivision follows a span of years. After a word, it may be part of a name.
            is_subdivision = heading[-4:].isdigit() or (after in subdivisions and gap[0] not in " -")
            if heading in marks and after[:1].isupper() and is_subdivision:
                yield _Mended(text, heading + marks[heading] + text[gap.end() :], heading, headings[heading])


def _by_proposal(
    mended: Iterable[_Mended], forms: Mapping[str, Spelling], taken: Set[str]
) -> Iterator[tuple[Spelling, list[Spelling]]]:
    """Each mended text, with the values that become it. Those that are `taken` are in a cluster already."""
    first: dict[str, _Mended] = {}
    for one in mended:
        if one.text not in taken and one.proposed not in taken:
            first.setdefault(one.text, one)
    by_text: defaultdict[str, list[_Mended]] = defaultdict(list)
    for one in first.values():
        if one.proposed not in first:
            by_text[one.proposed].append(one)
    for text, own in by_text.items():
        variants = [forms[one.text] for one in own]
        yield forms.get(text) or Spelling(text, 0, variants[0].fields, (), own[0].part, own[0].part_uses), variants


def _kind_by_values(texts: Collection[str]) -> HeadingKind | None:
    """How to compare a column of unknown meaning. None if it has few different values, or holds sentences."""
    labels = sum(len(text.partition(";")[0].split()) <= _LONGEST_LABEL for text in texts)
    if len(texts) <= FEW_SPELLINGS or labels < _MOSTLY * len(texts):
        return None
    names = sum(is_well_formed(text) and not is_place(text.rpartition(", ")[2]) for text in texts)
    return "name" if names >= _MOSTLY * len(texts) else "unknown"


def _forms(counts: Mapping[str, Mapping[str, int]]) -> dict[str, Spelling]:
    """Each tidied text among those counted by field."""
    totals: Counter[str] = Counter()
    uses: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
    for field, values in counts.items():
        for written, count in values.items():
            text = tidy(written)
            totals[text] += count
            uses[text].append((field, written))
    return {
        text: Spelling(
            text,
            totals[text],
            tuple(sorted({field for field, _ in own})),
            tuple(sorted({written for _, written in own})),
        )
        for text, own in uses.items()
    }


def find_clusters(
    store: DigestStore, is_faulty: Callable[[str, str], object], most_for_slips: int
) -> Iterator[Cluster]:
    """The run's clusters of variants. A pool with over `most_for_slips` spellings is not searched for typing slips."""
    for pool in sorted(store.pools):
        found = _Clusterer(store, pool, is_faulty).clusters(most_for_slips)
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
