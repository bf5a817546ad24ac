"""Summing a source's distinct values into surveys, exactly where memory allows and else from an even sample."""

import pickle
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from math import ceil
from typing import NamedTuple

from dublint.checking.distinct import Holders, RecordBatch
from dublint.checking.options import CheckOptions
from dublint.checking.parallel.batches import whole
from dublint.formats import Source
from dublint.formats.contentdm.conventions import is_unsplit_list, split_terms
from dublint.io import Spool
from dublint.model import Column, Record, Stage, Trait
from dublint.profile import Profile, element_of
from dublint.rules.dspace import is_entity
from dublint.rules.survey import FieldSurvey, LongText, RecordGroup, Survey
from dublint.values.keys import tidy
from dublint.values.rights import holds_rights

MAX_VALUES_SURVEYED = 5000  # different ones in a field; and then the records in the sample
MAX_GROUPS = 500
MAX_FIELD_SETS = 5000
LONGEST_WHOLE = 400  # a longer description keeps only its start and its end
_LONGEST_OTHER = 4000  # a rights statement may have its address anywhere
_SAMPLED_TOGETHER = 100  # consecutive records, so that most batches need not be opened


def shortened(text: str) -> str:
    """The text, or only its start and its end if it is long."""
    return text if len(text) <= LONGEST_WHOLE else f"{text[:120]}…{text[-60:]}"


class RecordKind(NamedTuple):
    """All that a survey asks of a record, beside its values."""

    is_page: bool
    group: RecordGroup
    fields: frozenset[str]  # those that have a value


class BatchValues(NamedTuple):
    """A batch's table of distinct values, tidied and packed, so that it can be sent and kept."""

    kinds: list[RecordKind | None]  # of each record. None for a person or a body.
    fields: dict[str, bytes]
    value_sets: Counter[tuple[bool, str, frozenset[str]]]  # by whether the records are pages, and by element
    traits: Trait
    stage: Stage

    def holders(self, name: str) -> Holders:
        """Each of the field's texts, with the records that hold it."""
        unpacked: tuple[Holders, dict[str, tuple[int, int]]] = pickle.loads(self.fields[name])
        holders, lengths = unpacked
        if not lengths:
            return holders
        return {LongText(text, *lengths[text]) if text in lengths else text: own for text, own in holders.items()}


class Surveyor:
    """Packs the distinct values of one source's batches, in whichever process has the records.

    The lists in a guessed column are surveyed term by term, unless they are to be kept as `whole_lists`.
    """

    def __init__(self, profile: Profile, whole_lists: bool = False) -> None:
        self.splits = cache(lambda name, traits: not whole_lists and is_unsplit_list(profile, name, traits))
        self._element = cache(lambda name: element_of(profile.meaning(name)))
        self.judged_with = cache(lambda name: _judged_with(profile.meaning(name)))
        self._is_type = cache(lambda name: profile.meaning(name) == "dc.type")

    def __call__(self, batch: RecordBatch) -> BatchValues:
        """The packed values of these records."""
        packed: dict[str, bytes] = {}
        has_blanks = False
        together: defaultdict[tuple[int, str], set[str]] = defaultdict(set)
        for name, distinct in batch.distinct.items():
            if self.splits(name, batch[0].traits):
                distinct = _by_term(distinct)
            longest = LONGEST_WHOLE if self._element(name) == "dc.description" else _LONGEST_OTHER
            holders: Holders = {}
            lengths: dict[str, tuple[int, int]] = {}
            for text, own in distinct.items():
                if not (key := tidy(text if len(text) <= longest else shortened(text))):
                    has_blanks = True
                    continue
                holders[key] = holders[key] + own if key in holders else own
                if len(text) > longest:
                    lengths[key] = len(text), len(text if text.isascii() else text.encode("utf-8", "replace"))
            if holders:
                packed[name] = pickle.dumps((holders, lengths))
            for text, own in holders.items() if (element := self.judged_with(name)) else ():
                for at in own:
                    together[at, element].add(text)
        types = sorted(filter(self._is_type, packed))
        alike: dict[RecordKind | None, RecordKind | None] = {}  # one object for each, which is pickled once
        kinds = [alike.setdefault(kind := _kind(record, types, has_blanks), kind) for record in batch]
        value_sets = Counter(
            (batch[at].is_page, element, frozenset(texts)) for (at, element), texts in together.items() if kinds[at]
        )
        return BatchValues(kinds, packed, value_sets, batch[0].traits, batch[0].stage)


def _by_term(lists: Holders) -> Holders:
    terms: defaultdict[str, list[int]] = defaultdict(list)
    for text, own in lists.items():
        for term in split_terms(text):
            terms[term] += own
    return terms


def _judged_with(meaning: str) -> str:
    """dc.rights or dc.type, for the fields in which one good value makes up for a record's others. Otherwise empty."""
    return "dc.rights" if holds_rights(meaning) else "dc.type" if element_of(meaning) == "dc.type" else ""


def _kind(record: Record, types: Sequence[str], has_blanks: bool) -> RecordKind | None:
    if is_entity(record):
        return None
    fields = record.fields
    if has_blanks:
        fields = {name: own for name, own in fields.items() if any(tidy(shortened(one.text)) for one in own)}
    type = next((tidy(fields[name][0].text[:LONGEST_WHOLE]).lower() for name in types if name in fields), "")
    return RecordKind(record.is_page, RecordGroup(" ".join(record.collections), type), frozenset(fields))


class SurveyedBatches:
    """The packed values of one source's batches, kept on disk in their order, and the surveys that they sum to."""

    def __init__(self, columns: Sequence[Column], options: CheckOptions) -> None:
        self.batches: Spool[BatchValues] = Spool(batch=4)
        self._surveys: dict[bool, Survey] = {}
        self._columns, self._partial = columns, options.partial
        self._records = 0

    def add(self, batch: BatchValues) -> None:
        """Take in the source's next batch."""
        self.batches.append(batch)
        self._records += len(batch.kinds)
        for (is_page, group, fields), count in Counter(filter(None, batch.kinds)).items():
            if not (survey := self._surveys.get(is_page)):
                survey = Survey(is_page, batch.traits, batch.stage, self._columns, self._partial)
                self._surveys[is_page] = survey
            if group not in survey.groups and len(survey.groups) >= MAX_GROUPS:
                group = RecordGroup()
            survey.groups[group] += count
            if len(survey.field_sets) < MAX_FIELD_SETS or (group, fields) in survey.field_sets:
                survey.field_sets[group, fields] += count
            for name in fields:
                survey.with_field[name][group] += count
        for (is_page, element, texts), count in batch.value_sets.items():
            known = self._surveys[is_page].value_sets[element]
            if len(known) < MAX_VALUES_SURVEYED or texts in known:
                known[texts] += count

    def surveys(self) -> list[Survey]:
        """Once every batch is in: the objects' survey and then the pages', as far as there are any."""
        surveys = [self._surveys[is_page] for is_page in sorted(self._surveys)]
        for survey in surveys:
            having = {name: groups.total() for name, groups in sorted(survey.with_field.items())}
            survey.fields = {name: FieldSurvey(count) for name, count in having.items()}
            step = ceil(self._records / MAX_VALUES_SURVEYED)
            too_many = self._count(survey, survey.fields, 1, can_give_up=step > 1)
            survey.fields |= (sampled := {name: FieldSurvey(having[name]) for name in too_many})
            self._count(survey, sampled, step)
        return surveys

    def _count(
        self, survey: Survey, fields: Mapping[str, FieldSurvey], step: int, can_give_up: bool = False
    ) -> list[str]:
        """Count these fields in every `step`th run of records. Gives those that had too many values to finish."""
        counting = dict(fields)
        for batch, groups in self._groups(survey, step) if fields else ():
            only, *others = {*groups.values()}
            is_whole = not others and len(groups) == len(batch.kinds)
            for name in counting.keys() & batch.fields.keys():
                own, holders = counting[name], batch.holders(name)
                own.counted += len(groups.keys() & set().union(*holders.values()))
                if is_whole:
                    own.by_group[only].update({text: len({*places}) for text, places in holders.items()})
                else:
                    for text, places in holders.items():
                        for at in groups.keys() & places:
                            own.by_group[groups[at]][text] += 1
                if can_give_up and sum(map(len, own.by_group.values())) > MAX_VALUES_SURVEYED:
                    del counting[name]
        return [name for name in fields if name not in counting]

    def _groups(self, survey: Survey, step: int) -> Iterator[tuple[BatchValues, dict[int, RecordGroup]]]:
        """Each batch that has records to count, with the group of each of those by its index."""
        before = 0
        for batch in self.batches:
            groups = {
                at: group_in(survey, kind)
                for at, kind in enumerate(batch.kinds)
                if kind and kind.is_page == survey.is_page and (before + at) // _SAMPLED_TOGETHER % step == 0
            }
            before += len(batch.kinds)
            if groups:
                yield batch, groups


def group_in(survey: Survey, kind: RecordKind) -> RecordGroup:
    """The group in which the survey counts such a record."""
    return kind.group if kind.group in survey.groups else RecordGroup()


def survey_records(
    source: Source, profile: Profile, options: CheckOptions, records: Iterable[Record] | None = None
) -> list[Survey]:
    """Read a source through, or these `records` in its place, for the surveys alone."""
    surveyed = SurveyedBatches(source.columns, options)
    for batch in whole(source if records is None else records, Surveyor(profile)):
        surveyed.add(batch.result)
    return surveyed.surveys()
