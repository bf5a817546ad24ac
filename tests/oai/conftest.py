import pytest

from dublint.catalog import Catalog, Selection
from dublint.catalog.oai.harvest import MemberRepository, harvest_member
from dublint.remote.http import RetryPolicy
from dublint.remote.oai.protocol import parse_target
from dublint.remote.oai.run import HarvestOptions
from tests.oai.origin import Origin


@pytest.fixture
def origin():
    repository = Origin()
    yield repository
    repository.close()


@pytest.fixture
def catalog(tmp_path):
    with Catalog(tmp_path / "catalog") as opened:
        yield opened


@pytest.fixture
def said():
    return []


@pytest.fixture
def harvest(origin, catalog, said):
    """Harvests `origin` into `catalog`, with hardly any pause before a retry. The remarks go to `said`."""

    def run(url=None, full=False, remove_missing=False, timeout=10, **choices):
        origin.asked.clear()
        options = HarvestOptions(full, remove_missing, RetryPolicy(2, timeout, 0.001), said.append)
        return harvest_member(catalog, MemberRepository("quay", parse_target(url or origin.url, **choices)), options)

    return run


@pytest.fixture
def titles(catalog):
    return lambda: [entry.original.first("dc.title") for entry in catalog.entries(Selection(withdrawn=False), 0, 1000)]
