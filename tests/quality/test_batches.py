"""The work can be cut into batches, done elsewhere and kept on disk, with the same result."""

import pickle
import random
from array import array
from collections import Counter
from dataclasses import replace
from functools import partial

import pytest

from dublint.checking.assessment import Measures
from dublint.checking.comparison import compare_records
from dublint.checking.comparison.digest import Digester
from dublint.checking.comparison.repeats import Hashes, sorted_on_disk
from dublint.checking.comparison.run import RecordComparison
from dublint.checking.distinct import MAX_VALUES_COUNTED, RecordBatch
from dublint.checking.options import CheckOptions
from dublint.checking.parallel.batches import Batch, whole
from dublint.checking.record_checker import RecordChecker
from dublint.formats import open_source
from dublint.model import Record, Value
from dublint.profile import load_profile

DC = load_profile("dc")


@pytest.fixture
def source(sheet):
    pick = random.Random(1).choice
    cells = {
        "id": [str(number) for number in range(400)],
        "dc.title": [f"Mills of district {number}" for number in range(200)],
        "dc.creator": ["Lind, Ada", "Ada Lind", "Orr, Tom", "ORR, TOM"],
        "dc.subject": ["Weirs", "weirs", "Locks||Weirs", ""],
    }
    return open_source(sheet([{name: pick(own) for name, own in cells.items()} for _ in range(150)]), DC)


def findings(source, size=500, **settings):
    """By way of digests that could have come from other processes, each of which numbers its records from 1."""
    comparison = RecordComparison([RecordChecker(DC, None, source.columns)], Digester(DC, CheckOptions()), **settings)
    records = list(source)
    for start in range(0, len(records), size):
        own = [replace(one, number=one.number - start, line=one.line - start) for one in records[start : start + size]]
        digest = pickle.loads(pickle.dumps(Digester(DC, CheckOptions()).digest(RecordBatch(own))))
        comparison.store.add(Batch(digest, len(own), start, start), 0)
    return [finding for _, finding in comparison.findings()]


@pytest.mark.parametrize("size", [1, 7, 149])
def test_digests_made_elsewhere_give_the_same_findings(source, size):
    expected = list(compare_records(source, RecordChecker(DC, None, source.columns)))
    assert {one.rule for one in expected} == {"repeated-identifier", "likely-duplicate", "variant-spelling"}
    assert findings(source, size) == expected


def test_a_field_too_large_for_slips_still_has_its_other_variants(source):
    assert findings(source, most_for_slips=0) == findings(source)


def test_nothing_is_extracted_for_rules_that_are_off(source):
    digest = Digester(DC, CheckOptions(select=("repeated-identifier",))).digest(RecordBatch(source))
    assert (set(digest.keys), digest.spellings) == ({"id", "uri", "lasting"}, {})
    assert Digester(DC, CheckOptions(select=("date-format",))).digest(RecordBatch(source)) == ([], {}, {})


def test_more_than_memory_holds():
    generator = random.Random(1)
    numbers = [generator.getrandbits(32) for _ in range(410_000)] + [0, 2**31, 2**32 - 1] * 2
    hashes = Hashes(32)
    for start in range(0, len(numbers), 5000):
        hashes.add(array("I", numbers[start : start + 5000]))
    assert hashes.repeated() == {number: count for number, count in Counter(numbers).items() if count > 1}
    items = [(number,) for number in numbers[:100_000]]
    assert list(sorted_on_disk(items)) == sorted(items)


def test_measures_merge(source):
    records = list(source)
    whole, merged = Measures.of(DC, records), Measures.of(DC, records[:40])
    merged.merge(pickle.loads(pickle.dumps(Measures.of(DC, records[40:]))))
    assert (merged.objects, merged.filled) == (150, whole.filled)
    assert merged.commonest("dc.subject", 3) == whole.commonest("dc.subject", 3)


def test_common_values_outlast_a_flood_of_rare_ones_and_the_error_is_bounded():
    count, measures = MAX_VALUES_COUNTED * 3, Measures(DC)
    texts = (["Weirs", f"Mill {at}", *["Weeds"] * (at % 11_000 == 0)] for at in range(count))
    for batch in whole((Record({"dc.subject": [*map(Value, own)]}) for own in texts), partial(Measures.of, DC)):
        measures.merge(batch.result)
    assert measures.commonest("dc.subject", 1) == [("Weirs", count)]
    assert len(measures.counts["dc.subject"]) <= MAX_VALUES_COUNTED
    assert 0 < 3 - measures.counts["dc.subject"]["Weeds"] <= measures.thinned["dc.subject"] < 5
