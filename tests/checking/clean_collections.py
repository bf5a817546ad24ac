"""Invented collections with nothing wrong in them, which vary in the ways that real ones do."""

import csv
from itertools import product
from random import Random

SURNAMES = [
    "Lind", "Orr", "Okoro", "Núñez Vidal", "O'Dea", "McAllister", "Sørlie", "Yılmaz", "Nguyen", "Li", "Testa", "Null",
    "Kowalczyk", "Haddad", "Ferreira da Silva", "Müller-Brandt", "St. John", "Church", "Park", "Ng", "Dvořák", "Page",
    "Abernathy", "Raghunathan", "Castellanos", "Virtanen", "Papadopoulos", "Mbeki", "Tanaka", "Hall", "Young", "Le Goff",
]  # fmt: skip
GIVEN_NAMES = [
    "Ada", "Tom", "Ben", "Inés", "Mary Ellen", "Jean-Luc", "Åse", "Emre", "Thi Lan", "Wei", "Priya", "Olu", "Grace",
    "Anders J.", "Katarzyna", "João Pedro", "Noor", "Hiroshi", "R. T.", "May", "Dean", "Anna Maria", "Zoë", "Will",
]  # fmt: skip
BODIES = [
    "Quay Harbour Authority", "Marsh & Sons", "Fish and Game Commission", "Universidad del Valle Alto",
    "Weir Valley Historical Society", "Norland. Department of Roads and Bridges", "UNESCO", "Tanner Brothers, Inc.",
]  # fmt: skip
TOPICS = [
    "herons", "canal locks", "slate roofs", "night ferries", "apple orchards", "hand looms", "stone bridges",
    "rural schools", "fish markets", "tidal mills", "lighthouses", "peat bogs", "soil tests", "brass bands",
    "DNA barcodes", "GPS collars", "street trees", "salt pans", "eel weirs", "wool fairs", "hedgerows", "ice houses",
]  # fmt: skip
PLACES = [
    "the lower valley", "Galicia", "the Baltic coast", "northern Kenya", "São Paulo", "two mill towns", "Tromsø",
    "the Hudson estuary", "upland Wales", "the old harbour", "Hokkaido", "the river delta",
]  # fmt: skip
TITLES = [
    "A history of {topic} in {place}", "Who needs {topic}? Evidence from {place}", "Counting {topic} in {place}, 1950-1975",
    "Why do {topic} matter to {place}?", "Notes on {topic}: a study of {place}", "Testing new maps of {topic} in {place}",
    "“Nothing left to lose”: {topic} and memory in {place}", "Cost, care and {topic} (with a survey of {place})",
]  # fmt: skip
SUBJECTS = [
    "Herons", "Canals--Design and construction", "Lind, Ada, 1884-1962--Correspondence", "Cooking, Finnish", "Bridges",
    "World War, 1939-1945--Personal narratives", "Signs and signboards", "Arts & crafts", "DNA", "Education, Rural",
    "Springfield (Ill.)--History--19th century", "Test design", "Water mills", "C++ (Computer program language)",
    "Diabetes Mellitus, Type 2", "Fishing", "Weaving", "Orchards", "Wetland ecology", "Harbors", "Floods, 1927",
]  # fmt: skip
SENTENCES = [
    "We studied {topic} in {place} over three summers.", "None of the earlier surveys had asked why.",
    "The results (n = 214) differ from those of Orr et al. by 3.5%.", "Is the change likely to last?",
    "Interviews, maps and parish records were compared.", "The U.S. figures are given for comparison, e.g. in Table 2.",
    "Three causes stand out: weather, cost and habit.", "It's a small sample, and the authors' caution is deliberate.",
    "Further work should look at long-term and short-term effects.", "The test was repeated in 2019 and 2021.",
]  # fmt: skip
LICENCES = [
    "http://rightsstatements.org/vocab/InC/1.0/", "https://creativecommons.org/licenses/by/4.0/",
    "https://creativecommons.org/licenses/by-nc-nd/4.0/", "http://rightsstatements.org/vocab/NoC-US/1.0/",
]  # fmt: skip
IDENTIFIERS = ["PH-{:04}", "ms12_{:05}", "1998.4.{}", "etd{}"]
LANGUAGES = [["en", "es", "fr", "cy"], ["eng", "spa", "nob", "jpn"], ["English", "Spanish", "Welsh", "Swahili"]]
FILE_TYPES = {"Image": "image/jpeg", "Sound": "audio/mpeg", "Dataset": "text/csv"}
LABELS = {
    "dc.title": "Title", "dc.contributor.author": "Creator", "dc.date.issued": "Date", "dc.type": "Type",
    "dc.description.abstract": "Description", "dc.subject": "Subject", "dc.rights.uri": "Rights",
    "dc.identifier.other": "Identifier", "dc.language": "Language", "dc.publisher": "Publisher", "dc.format": "Format",
}  # fmt: skip


def mostly(random, choices):
    """The first choice nine times in ten, so that the others are rare but sound."""
    return choices[0] if random.random() < 0.9 else random.choice(choices)


class Collection:
    """One collection's habits. The fields that only some of its records have are in at most two thirds of them."""

    def __init__(self, random, number, is_inverted, languages):
        self.random, self.is_inverted, self.languages = random, is_inverted, languages
        self.handle = f"4321/{number}"
        self.types = random.choice([["Thesis"], ["Article", "Book", "Dataset"], ["Image"], ["Text", "Image", "Sound"]])
        self.identifier = IDENTIFIERS[number]
        self.licences = random.sample(LICENCES, random.randint(1, 3))
        self.publishers = random.sample(["Quay Press", "Weir College", "Marsh & Sons"], random.randint(1, 3))
        self.date_forms = random.choice([["{}"], ["{}-05-17", "{}-11"], ["{}", "{}-03-09", "{}~"]])
        self.has_bodies = random.random() < 0.5
        self.has_advisors = self.types == ["Thesis"]
        self.optional = {
            name: random.choice([0, 0.05, 0.3, 0.66])
            for name in ("dc.title.alternative", "dc.format.extent", "dc.coverage.spatial", "dc.description")
        }

    def person(self):
        # Each surname goes with few given names, as look-alike people would be a matter for a cataloguer.
        surname = self.random.choice(SURNAMES)
        given = GIVEN_NAMES[(SURNAMES.index(surname) * 5 + self.random.choice([0, 7, 13])) % len(GIVEN_NAMES)]
        return f"{surname}, {given}" if self.is_inverted else f"{given} {surname}"

    def record(self, number, title):
        random = self.random
        kind = mostly(random, self.types)
        words = {"topic": random.choice(TOPICS), "place": random.choice(PLACES)}
        creators = list(dict.fromkeys(self.person() for _ in range(mostly(random, [1, 2, 3]))))
        sentences = [
            f"This is part of survey {number} of {words['topic']}.",
            *random.sample(SENTENCES, random.randint(1, 9)),
        ]
        optional = {
            "dc.title.alternative": f"Estudio {number} del valle",
            "dc.format.extent": random.choice([f"{random.randint(20, 400)} pages", "1 volume (xii, 88 pages)"]),
            "dc.coverage.spatial": random.choice(["Tromsø (Norway)", "Albany, New York", "Kenya"]),
            "dc.description": random.choice(["Includes bibliographical references.", "Title from the cover."]),
        }
        return {
            "collection": self.handle,
            "dc.title": title,
            "dc.contributor.author": [random.choice(BODIES)] if self.has_bodies and random.random() < 0.1 else creators,
            "dc.contributor.advisor": [one for one in {self.person()} if self.has_advisors and one not in creators]
            or ["Quill, Rex" if self.is_inverted else "Rex Quill"] * self.has_advisors,
            "dc.date.issued": random.choice(self.date_forms).format(random.randint(1995, 2024)),
            "dc.type": kind,
            "dc.format": FILE_TYPES.get(kind, "application/pdf"),
            "dc.description.abstract": " ".join(sentences).format(**words),
            "dc.subject": random.sample(SUBJECTS, random.randint(1, 4)),
            "dc.language": "" if kind == "Image" else mostly(random, self.languages),
            "dc.publisher": mostly(random, self.publishers),
            "dc.rights.uri": mostly(random, self.licences),
            "dc.identifier.other": self.identifier.format(number),
            "dc.identifier.uri": f"https://hdl.handle.net/4321/{number + 90}",
            **{name: text for name, text in optional.items() if random.random() < self.optional[name]},
        }


def write_clean_collection(seed, folder):
    """Write a file of one to three collections, as a DSpace export or as a staff sheet, and give its path."""
    random = Random(seed)
    is_export = random.random() < 0.6
    is_inverted, languages = random.random() < 0.8, random.choice(LANGUAGES)
    collections = [
        Collection(random, at, is_inverted, languages) for at in range(random.randint(1, 3) if is_export else 1)
    ]
    owners = [one for one in collections for _ in range(random.choice([1, 4, 12, 40, 150]))]
    titles = random.sample(list(product(TITLES, TOPICS, PLACES)), len(owners))
    records = [
        owner.record(number, form.format(topic=topic, place=place))
        for number, (owner, (form, topic, place)) in enumerate(zip(owners, titles, strict=True), 1)
    ]
    names = list(dict.fromkeys(name for record in records for name in record)) if is_export else list(LABELS)
    path = folder / f"clean-{seed}.csv"
    with path.open("w", encoding="utf-8", newline="") as out:
        rows = csv.writer(out)
        rows.writerow(["id", *names] if is_export else LABELS.values())
        for number, record in enumerate(records):
            cells = ["||".join(cell) if isinstance(cell := record.get(name, ""), list) else cell for name in names]
            rows.writerow([f"00000000-0000-4000-8000-{number:012}"] * is_export + cells)
    return path
