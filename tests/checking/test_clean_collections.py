"""A collection with nothing wrong in it gets no warning, however its records vary."""

import pytest

import dublint
from tests.checking.clean_collections import write_clean_collection


@pytest.mark.parametrize("seed", range(120))
def test_a_clean_collection_gets_no_warning(seed, tmp_path):
    result = dublint.check(write_clean_collection(seed, tmp_path))
    assert result.summary.records
    assert [one for one in result.findings if one.severity != "note"] == []
