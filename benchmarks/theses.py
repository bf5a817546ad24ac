"""Seeded thesis records like a Norwegian university's DSpace export: 23 columns and about 2.8 KB a record.

Titles, abstracts, names and ids differ in every record, so that no cache can flatter a result. Every record has a
finding under `galileo`, and three in four have the stray closing separator that the real export has.
"""

import csv
import random
import uuid
from itertools import accumulate
from xml.sax.saxutils import escape

HEADINGS = """id collection dc.contributor.advisor dc.contributor.author dc.contributor.author[] dc.date.issued
dc.description dc.description.abstract dc.description.abstract[en_US] dc.identifier dc.identifier.uri dc.language
dc.language.iso[en_US] dc.publisher dc.publisher[en_US] dc.rights.holder[en_US] dc.source.pagenumber[en_US]
dc.subject.nsi[en_US] dc.subject[en_US] dc.title dc.title[en_US] dc.type dc.type[en_US]""".split()  # noqa: SIM905
_SMALL_WORDS = "og i å det som en på er av for til med at har om de den kan et vi".split()  # noqa: SIM905


class Theses:
    def __init__(self, seed=8, words=40_000):
        self._chance = chance = random.Random(seed)
        vowels = "aaeeeiioouyæøå"
        self._syllables = [a + b + c for a in "bdfghklmnprstv" for b in vowels for c in ("", "", "n", "r", "s", "ng")]
        vocabulary = [*_SMALL_WORDS, *(self._word() for _ in range(words))]
        zipf = list(accumulate(1 / rank for rank in range(1, len(vocabulary) + 1)))
        self._words = chance.choices(vocabulary, cum_weights=zipf, k=10 * words)
        self._sentences = [self._sentence() for _ in range(2 * words)]

    def _word(self, most=3):
        return "".join(self._chance.choices(self._syllables, k=self._chance.randint(2, most)))

    def _phrase(self, least, most):
        start = self._chance.randrange(len(self._words) - most)
        return " ".join(self._words[start : start + self._chance.randint(least, most)])

    def _sentence(self):
        last = self._phrase(5, 12)
        quoted = self._chance.choices([last, f"«{last}»", f"“{last}”", f'"{last}"', f"({last}): ja"], [90, 4, 2, 1, 3])
        return f"{self._phrase(4, 10).capitalize()}, {quoted[0]}."

    def _abstract(self, sentences):
        chance = self._chance
        gaps = chance.choices([" ", "\n", "\n\n"], [76, 12, 12], k=sentences)
        text = "".join(gap + one for gap, one in zip(gaps, chance.choices(self._sentences, k=sentences), strict=True))
        return f"{self._word().title()} {self._phrase(3, 6)}.{text}"

    def _name(self):
        surname, given = self._word(4).title(), self._word().title()
        return f"{given} {surname}" if self._chance.random() < 0.02 else f"{surname}, {given}"

    def record(self, number):
        """Cells by heading."""
        chance = self._chance
        abstract = self._abstract(chance.randint(12, 24))
        if chance.random() < 0.22:
            abstract += "||" + self._abstract(chance.randint(10, 20))
        else:
            abstract += "||" * (chance.random() < 0.95)
        title = f"{self._word(4).title()} {self._phrase(4, 10)}"
        return {
            "id": str(uuid.UUID(int=chance.getrandbits(128), version=4)),
            "collection": "11250/2732887",
            "dc.contributor.advisor": self._name() + " " * (chance.random() < 0.08),
            "dc.contributor.author": "||".join(self._name() for _ in range(chance.choice((1, 1, 2)))),
            "dc.date.issued": str(chance.randint(1990, 2025)),
            "dc.description": "Full text not available" * (chance.random() < 0.1),
            "dc.description.abstract": abstract,
            "dc.identifier": f"no.example:exam:{chance.randrange(10**7)}:{number}",
            "dc.identifier.uri": f"https://hdl.handle.net/11250/{1_000_000 + number}",
            "dc.language": chance.choice(("nob", "nob", "nob", "nno", "eng")),
            "dc.publisher": "University of Quay Harbour",
            "dc.title": f"{title}: {self._phrase(3, 8).capitalize()}" if chance.random() < 0.2 else title,
            "dc.type": "Master thesis",
        }

    def write_csv(self, path, count):
        with path.open("w", encoding="utf-8", newline="") as out:
            writer = csv.DictWriter(out, HEADINGS, lineterminator="\n")
            writer.writeheader()
            writer.writerows(map(self.record, range(count)))

    def write_oai(self, path, count):
        """One ListRecords response in oai_dc, as DSpace gives it."""
        with path.open("w", encoding="utf-8") as out:
            out.write(
                '<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
                '<responseDate>2025-03-01T00:00:00Z</responseDate><request verb="ListRecords" metadataPrefix="oai_dc">'
                "https://example.org/oai</request><ListRecords>\n"
            )
            out.writelines(self._oai_record(self.record(number), number) for number in range(count))
            out.write("</ListRecords></OAI-PMH>\n")

    def _oai_record(self, cells, number):
        elements = "".join(
            f"<dc:{element}>{escape(value)}</dc:{element}>\n"
            for heading, cell in cells.items()
            if (element := "creator" if heading.endswith("author") else "".join(heading.split(".")[1:2]))
            for value in cell.split("||")
            if value
        )
        return (
            f"<record><header><identifier>oai:example.org:11250/{number}</identifier>"
            "<datestamp>2025-02-01T00:00:00Z</datestamp><setSpec>col_11250_2732887</setSpec></header><metadata>"
            '<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" '
            f'xmlns:dc="http://purl.org/dc/elements/1.1/">\n{elements}</oai_dc:dc></metadata></record>\n'
        )
