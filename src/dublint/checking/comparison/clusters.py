"""Clusters of variant spellings, each with a proposed form."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from dublint.checking.comparison.roles import Pool
from dublint.values.keys import tidy
from dublint.values.variants import cluster, difference, polish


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


def clusters_in(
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
        return not is_faulty(one.fields[0], one.text), one.uses, polish(one.text, pool.sort), one.text

    for texts in cluster(totals, pool.sort, near=near):
        yield Cluster(tuple(sorted(map(form, texts), key=merit, reverse=True)))
