"""Load a catalog with seeded records, then time searches and OAI-PMH pages.

    python benchmarks/catalog.py [--records 500000] [--folder DIR]

It needs about 8 GB of free disk at full size, and removes what it wrote unless it is given a folder.
"""

import argparse
import csv
import platform
import random
import sqlite3
import statistics
import tempfile
import time
import uuid
from pathlib import Path

import numpy as np

from dublint.catalog import AddOptions, Catalog
from dublint.catalog.oai.provider import PAGE_SIZE, ListPosition, respond
from dublint.checking.parallel.workers import collect_garbage_seldom, cores
from dublint.profile import load_profile

SEED = 20
ABSTRACT_WORDS = (100, 260)
# The commonest words of thesis abstracts, roughly in order. Made-up words follow them.
COMMON = """the of and to in a is for that this with on are as by was be from an were study which results at research
data analysis these it have between their or used has not using can also model two more based students system been
different development new effects process social use high design""".split()  # noqa: SIM905
TYPES = ["Thesis", "Article", "Technical Report", "Image", "Working Paper", "Book chapter", "Presentation", "Map"]
HEADINGS = """id collection dc.title dc.contributor.author dc.description.advisor dc.contributor.department
dc.description.degree dc.date.issued dc.type dc.subject dc.description.abstract dc.language.iso dc.publisher dc.rights
dc.identifier.uri""".split()  # noqa: SIM905


class Skewed:
    """Draws values by Zipf's law: the second is half as common as the first, and so on."""

    def __init__(self, values, seed):
        self.values = np.array(values, dtype=object)
        self._shares = np.cumsum(1 / np.arange(1, len(values) + 1))
        self._random = np.random.default_rng(seed)

    def draw(self, count):
        return self.values[np.searchsorted(self._shares, self._random.random(count) * self._shares[-1])].tolist()


class Library:
    """Invents records. No two are alike."""

    def __init__(self):
        self._random = random.Random(SEED)
        self._syllables = [a + b + c for a in "bcdfghklmnprstvz" for b in "aeiou" for c in ("", "", "n", "r", "s", "l")]
        made_up = dict.fromkeys(self._word() for _ in range(150_000))
        self.words = Skewed([*COMMON, *(word for word in made_up if word not in COMMON)], SEED)
        self._given = [self._word().title() for _ in range(3000)]
        self._advisors = Skewed([self._name() for _ in range(8000)], SEED + 1)
        self.subjects = Skewed([f"{self._word().title()} {self._word()}" for _ in range(40_000)], SEED + 2)
        self.programs = Skewed([f"Department of {self._word().title()}" for _ in range(300)], SEED + 3)
        self.types = Skewed(TYPES, SEED + 4)
        self.years = Skewed([str(year) for year in range(2025, 1900, -1)], SEED + 5)
        self.collections = Skewed([f"1853/{number}" for number in range(1, 400)], SEED + 6)

    def _word(self):
        word = "".join(self._random.choices(self._syllables, k=self._random.choice((2, 2, 3, 3, 4))))
        return word.replace("e", "é", 1) if self._random.random() < 0.01 else word

    def _name(self):
        return f"{self._word().title()}, {self._random.choice(self._given)}"

    def row(self, number):
        chance = self._random
        words = self.words.draw(chance.randint(*ABSTRACT_WORDS))
        sentences = (" ".join(words[at : at + 20]).capitalize() + "." for at in range(0, len(words), 20))
        authors = [
            self._name() if chance.random() < 0.8 else self._advisors.draw(1)[0]
            for _ in range(chance.choice((1, 1, 2)))
        ]
        year = self.years.draw(1)[0]
        return [
            uuid.UUID(int=chance.getrandbits(128), version=4),
            self.collections.draw(1)[0],
            " ".join([*self.words.draw(chance.randint(4, 12)), self._word()]).capitalize(),
            "||".join(authors),
            self._advisors.draw(1)[0],
            self.programs.draw(1)[0],
            chance.choice(("Ph.D.", "M.S.", "M.A.")),
            f"March {year}" if chance.random() < 0.03 else year,
            self.types.draw(1)[0],
            "||".join(dict.fromkeys(self.subjects.draw(chance.randint(2, 5)))),
            " ".join(sentences),
            "en_US",
            "Harbour State University",
            "" if chance.random() < 0.02 else "The author keeps all rights.",
            f"http://hdl.handle.net/1853/{1000 + number}",
        ]

    def searches(self):
        """Kinds of search, 50 of each, as (text, filters, sort)."""
        chance, vocabulary = self._random, self.words.values.tolist()

        def filters():
            facet, values = chance.choice((("type", self.types), ("date", self.years), ("subject", self.subjects)))
            return {facet: values.draw(1)}

        def phrase():
            return f'"{chance.choice(vocabulary[20:2000])} {chance.choice(vocabulary[:200])}"'

        kinds = {
            "no words": lambda: ("", chance.choice(({}, filters())), chance.choice(("relevance", "newest", "title"))),
            "one of the 50 commonest words": lambda: (chance.choice(vocabulary[:50]), {}, "relevance"),
            "one other word": lambda: (vocabulary[int(50 * 1000 ** chance.random())], {}, "relevance"),
            "2 to 4 words, as common as in the text": lambda: (
                " ".join(self.words.draw(chance.randint(2, 4))),
                {},
                "relevance",
            ),
            "a word and a filter": lambda: (self.words.draw(1)[0], filters(), "relevance"),
            "a phrase": lambda: (phrase(), {}, "relevance"),
            "a stem": lambda: (chance.choice(vocabulary[50:5000])[:5] + "*", {}, "relevance"),
        }
        return {kind: [make() for _ in range(50)] for kind, make in kinds.items()}


def milliseconds(call, *arguments):
    started = time.perf_counter()
    call(*arguments)
    return (time.perf_counter() - started) * 1000


def spread(times):
    cuts = statistics.quantiles(times, n=20, method="inclusive")
    return f"median {cuts[9]:4.0f} ms, 95th percentile {cuts[18]:4.0f} ms, slowest {max(times):4.0f} ms"


def load(catalog, sheet, records):
    started, used = time.perf_counter(), time.process_time()
    added = catalog.add(sheet, AddOptions(profile=load_profile("galileo"), processes=cores()))
    seconds, used = time.perf_counter() - started, time.process_time() - used
    assert added.tally.added == records == catalog.search().total
    size = sum(path.stat().st_size for path in catalog.folder.iterdir())
    print(f"Loading (read, check, store, index): {seconds:.1f} s, {records / seconds:,.0f} records a second")
    print(f"  {sheet.stat().st_size / 1e6:,.0f} MB of CSV, {size / 1e6:,.0f} MB stored")
    print(f"  {used:.1f} s of processor time in the main process", flush=True)


def search(catalog, library):
    print(
        f"Search, with 20 hits, snippets and 8 facets. The first after opening: {milliseconds(catalog.search):.0f} ms"
    )
    every = []
    for kind, searches in library.searches().items():
        times = [milliseconds(catalog.search, *one) for one in searches]
        every += times
        print(f"  {kind:40}{spread(times)}")
    print(f"  {f'all {len(every)}':40}{spread(every)}", flush=True)


def oai_pages(catalog, records):
    """ListRecords, with the token that a harvester holds when it has come to the last page."""
    before = max(records - PAGE_SIZE, 0)
    last = ListPosition("ListRecords", "oai_dc", next_number=before + 1, cursor=before, size=records)
    pages = {"first": ("metadataPrefix", "oai_dc"), "last": ("resumptionToken", last.token(catalog.settings.id))}
    times = {name: [] for name in pages}
    for _ in range(20):
        for name, argument in pages.items():
            request = (catalog, [("verb", "ListRecords"), argument], "http://localhost/oai")
            times[name].append(milliseconds(respond, *request))
            assert respond(*request).count(b"<record>") == min(records, PAGE_SIZE)
    print(f"OAI-PMH pages of {PAGE_SIZE} records")
    for name in pages:
        print(f"  {name:40}{spread(times[name])}")


def run(folder, records):
    library, sheet = Library(), folder / "records.csv"
    versions = f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}"
    print(f"{records:,} records; {cores()} cores, {platform.machine()}, {versions}")
    with sheet.open("w", encoding="utf-8", newline="") as out:
        csv.writer(out).writerow(HEADINGS)
        csv.writer(out).writerows(map(library.row, range(records)))
    with Catalog(folder / "catalog") as catalog:
        load(catalog, sheet, records)
    with Catalog(folder / "catalog") as catalog:
        search(catalog, library)
        oai_pages(catalog, records)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--records", type=int, default=500_000)
    parser.add_argument("--folder", type=Path, help="a new folder in which to keep the records and the catalog")
    arguments = parser.parse_args()
    collect_garbage_seldom()  # as the command line does
    if arguments.folder:
        arguments.folder.mkdir(parents=True)
        run(arguments.folder, arguments.records)
    else:
        with tempfile.TemporaryDirectory() as folder:
            run(Path(folder), arguments.records)


if __name__ == "__main__":
    main()
