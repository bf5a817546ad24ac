"""Invented collections with nothing wrong in them, which vary in the ways that real ones do."""

import csv
from itertools import product
from random import Random
from typing import NamedTuple
from xml.sax.saxutils import escape

SURNAMES = [
    "Lind", "Orr", "Okoro", "Núñez Vidal", "O'Dea", "McAllister", "Sørlie", "Yılmaz", "Nguyen", "Li", "Testa", "Null",
    "Kowalczyk", "Haddad", "Ferreira da Silva", "Müller-Brandt", "St. John", "Church", "Park", "Ng", "Dvořák", "Page",
    "Abernathy", "Raghunathan", "Castellanos", "Virtanen", "Papadopoulos", "Mbeki", "Tanaka", "Hall", "Young",
    "Le Goff",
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
    "A history of {topic} in {place}",
    "Who needs {topic}? Evidence from {place}",
    "Counting {topic} in {place}, 1950-1975",
    "Why do {topic} matter to {place}?",
    "Notes on {topic}: a study of {place}",
    "Testing new maps of {topic} in {place}",
    "“Nothing left to lose”: {topic} and memory in {place}",
    "Cost, care and {topic} (with a survey of {place})",
]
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
    "dc.relation.ispartof": "Is Part Of", "oaire.citation.volume": "Volume", "oaire.citation.issue": "Issue",
}  # fmt: skip
FEWEST_COLUMNS = [
    "dc.title", "dc.contributor.author", "dc.date.issued", "dc.type", "dc.identifier.other", "dc.rights.uri",
]  # fmt: skip
KINDS = {
    "theses": ["Thesis"],
    "research": ["Article", "Book", "Dataset"],
    "photographs": ["Image"],
    "archive": ["Text", "Image", "Sound"],
    "serial": ["Text"],
}
SIZES = [1, 2, 4, 9, 12, 20, 25, 40, 60, 150]


class Tongue(NamedTuple):
    """The words of a collection that is described in one language."""

    at: int  # in each list of LANGUAGES
    titles: list[str]
    topics: list[str]
    places: list[str]
    subjects: list[str]
    opening: str
    sentences: list[str]


ENGLISH = Tongue(0, TITLES, TOPICS, PLACES, SUBJECTS, "This is part of survey {number} of {topic}.", SENTENCES)
SPANISH = Tongue(
    1,
    [
        "Historia de {topic} en {place}", "¿Quién cuida {topic}? Un estudio en {place}",
        "Apuntes sobre {topic}: el caso de {place}", "Memoria y olvido de {topic} en {place} (1950-1975)",
    ],
    [
        "las garzas", "los molinos", "las acequias", "los puentes", "las salinas", "los telares", "las ferias",
        "los faros", "las escuelas rurales", "los viñedos", "las cañadas", "los hórreos", "las almazaras",
    ],
    [
        "Galicia", "La Rioja", "el valle alto", "Cádiz", "la costa norte", "Oaxaca", "el Chocó", "Tucumán",
        "la sierra", "Cuenca", "el delta", "Mérida",
    ],
    ["Garzas", "Molinos de agua", "España--Historia--Siglo XIX", "Educación rural", "Pesca", "Año Nuevo", "Riego"],
    "Forma parte del estudio {number} sobre {topic}.",
    [
        "Se estudiaron {topic} en {place} durante tres años.", "¿Por qué nadie lo había preguntado?",
        "Los resultados (n = 214) difieren en un 3,5 %.", "Se compararon entrevistas, mapas y archivos.",
        "No hay datos anteriores a 1950.", "Todo indica que el cambio será duradero.",
    ],
)  # fmt: skip


def mostly(random, choices):
    """The first choice nine times in ten, so that the others are rare but sound."""
    return choices[0] if random.random() < 0.9 else random.choice(choices)


class Collection:
    """One collection's habits. The fields that only some of its records have are in at most two thirds of them."""

    def __init__(self, random, number, is_inverted, languages, tongue):
        self.random, self.is_inverted, self.tongue = random, is_inverted, tongue
        self.languages = [languages[tongue.at], *languages]
        self.handle = f"4321/{number}"
        self.kind = random.choice(list(KINDS))
        self.name = ["Weir Valley Collection", "Harbour Papers", "College Research"][number]
        self.identifier = random.choice(IDENTIFIERS[number::3])
        self.licences = random.sample(LICENCES, random.randint(1, 3))
        self.publishers = random.sample(["Quay Press", "Weir College", "Weir College Press"], random.randint(1, 3))
        self.date_forms = random.choice([["{}"], ["{}-05-17", "{}-11"], ["{}", "{}-03-09", "{}~"]])
        self.first_year = random.choice([1890, 1995])
        self.has_bodies = random.random() < 0.5
        self.optional = {
            name: random.choice([0, 0.05, 0.3, 0.66])
            for name in ("dc.title.alternative", "dc.format.extent", "dc.coverage.spatial", "dc.description")
        }
        self.last_title = None

    def person(self):
        # Each surname goes with few given names, as look-alike people would be a matter for a cataloguer.
        surname = self.random.choice(SURNAMES)
        given = GIVEN_NAMES[(SURNAMES.index(surname) * 5 + self.random.choice([0, 7, 13])) % len(GIVEN_NAMES)]
        return f"{surname}, {given}" if self.is_inverted else f"{given} {surname}"

    def record(self, number, title):
        """A record's values by field, each as a list."""
        random, tongue = self.random, self.tongue
        type = mostly(random, KINDS[self.kind])
        words = {"topic": random.choice(tongue.topics), "place": random.choice(tongue.places), "number": number}
        creators = list(dict.fromkeys(self.person() for _ in range(mostly(random, [1, 2, 3]))))
        sentences = [tongue.opening, *random.sample(tongue.sentences, random.randint(1, len(tongue.sentences)))]
        optional = {
            "dc.title.alternative": f"Estudio {number} del valle",
            "dc.format.extent": mostly(random, [f"{random.randint(20, 400)} pages", "1 volume (xii, 88 pages)"]),
            "dc.coverage.spatial": random.choice(["Tromsø (Norway)", "Albany, New York", "Kenya"]),
            "dc.description": random.choice(["Includes bibliographical references.", "Title from the cover."]),
        }
        record = {
            "collection": self.handle,
            "dc.title": title,
            "dc.contributor.author": [random.choice(BODIES)] if self.has_bodies and random.random() < 0.1 else creators,
            "dc.date.issued": random.choice(self.date_forms).format(self.first_year + random.randrange(30)),
            "dc.type": type,
            "dc.format": FILE_TYPES.get(type, "application/pdf"),
            "dc.description.abstract": " ".join(sentences).format(**words),
            "dc.subject": random.sample(tongue.subjects, random.randint(1, 4)),
            "dc.language": [] if type == "Image" else mostly(random, self.languages),
            "dc.publisher": mostly(random, self.publishers),
            "dc.relation.ispartof": self.name,
            "dc.rights.uri": mostly(random, self.licences),
            "dc.identifier.other": self.identifier.format(number),
            "dc.identifier.uri": f"https://hdl.handle.net/4321/{number + 90}",
            **{name: text for name, text in optional.items() if random.random() < self.optional[name]},
        }
        record |= self.fields_of_its_type(type, number, record)
        return {name: own if isinstance(own, list) else [own] for name, own in record.items() if own}

    def fields_of_its_type(self, type, number, record):
        random = self.random
        if type == "Thesis":
            advisor = self.person()
            substitute = "Quill, Rex" if self.is_inverted else "Rex Quill"
            return {"dc.contributor.advisor": substitute if advisor in record["dc.contributor.author"] else advisor}
        if type == "Article":
            return {"dc.identifier.issn": "2049-3630", "dc.identifier.doi": f"10.5555/weir.{number}"}
        if type == "Image":  # some are views of one scene, and some photographers are unknown
            self.last_title = self.last_title if self.last_title and random.random() < 0.3 else record["dc.title"]
            creators = record["dc.contributor.author"] if random.random() < 0.7 else []
            return {"dc.title": self.last_title, "dc.contributor.author": creators}
        if self.kind == "serial":
            volume, issue = divmod(number + 3, 4)
            return {
                "dc.title": f"The {self.name.split()[0]} Courier, vol. {volume}, no. {issue + 1}",
                "dc.contributor.author": "Weir Valley Historical Society",
                "dc.date.issued": f"{1900 + volume}-{3 * issue + 2:02}",
                "oaire.citation.volume": str(volume),
                "oaire.citation.issue": str(issue + 1),
            }
        return {}


def write_rows(path, rows, **dialect):
    with path.open("w", encoding="utf-8", newline="") as out:
        csv.writer(out, **dialect).writerows(rows)
    return path


def cells(record, names, separator="||"):
    return [separator.join(record.get(name, [])) for name in names]


def fields_in(records):
    return list(dict.fromkeys(name for record in records for name in record))


def dspace_export(random, records, path):
    names = fields_in(records)
    rows = [[f"00000000-0000-4000-8000-{at:012}", *cells(record, names)] for at, record in enumerate(records)]
    return write_rows(path.with_suffix(".csv"), [["id", *names], *rows])


def staff_sheet(random, records, path):
    names = [name for name in fields_in(records) if name in LABELS]
    return write_rows(path.with_suffix(".csv"), [map(LABELS.get, names), *(cells(one, names) for one in records)])


def short_sheet(random, records, path):
    """It has subjects or descriptions, and no language."""
    names = [*FEWEST_COLUMNS, random.choice(["dc.subject", "dc.description.abstract"])]
    headings = random.choice([names, map(LABELS.get, names)])
    return write_rows(path.with_suffix(".csv"), [headings, *(cells(record, names) for record in records)])


def contentdm_export(random, records, path):
    """Some objects are compound. Their pages come before them, and have little but a title."""
    names = [name for name in fields_in(records) if name in LABELS]
    rows = [
        [*map(LABELS.get, names), "Reference URL", "CONTENTdm number", "CONTENTdm file name", "CONTENTdm file path"]
    ]

    def add(record, ending):
        number, file = len(rows) - 1, f"{len(rows)}.{ending}"
        address = f"http://cdm.quay.example/cdm/ref/collection/weir/id/{number}"
        rows.append([*cells(record, names, "; "), address, number, file, f"/weir/image/{file}"])

    for record in records:
        pages = random.choice([0, 0, 0, 2, 5])
        for page in range(1, pages + 1):
            add({"dc.title": ["Front cover" if page == 1 else f"Page {page}"]}, "jp2")
        add(record, "cpd" if pages else "jp2")
    return write_rows(path.with_suffix(".txt"), rows, delimiter="\t", quoting=csv.QUOTE_NONE, quotechar=None)


def oai_page(random, records, path):
    """Simple Dublin Core, which pools each element's qualifiers."""

    def element(name, text):
        tag = "dc:creator" if name == "dc.contributor.author" else f"dc:{name.split('.')[1]}"
        return f"<{tag}>{escape(text)}</{tag}>"

    def entry(at, record):
        values = (element(name, text) for name, own in record.items() if name.startswith("dc.") for text in own)
        return (
            f"<record><header><identifier>oai:quay.example:4321/{at + 91}</identifier><datestamp>2024-01-05</datestamp>"
            f"<setSpec>col_{record['collection'][0].replace('/', '_')}</setSpec></header><metadata>"
            '<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" '
            f'xmlns:dc="http://purl.org/dc/elements/1.1/">{"".join(values)}</oai_dc:dc></metadata></record>'
        )

    entries = "".join(entry(at, record) for at, record in enumerate(records))
    page = f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{entries}</ListRecords></OAI-PMH>'
    path.with_suffix(".xml").write_text(page, encoding="utf-8")
    return path.with_suffix(".xml")


WRITERS = [dspace_export, staff_sheet, short_sheet, contentdm_export, oai_page]


def write_clean_collection(seed, folder):
    """Write a file of one to three collections, in the format that the seed picks, and give its path."""
    random = Random(seed)
    write = WRITERS[seed % len(WRITERS)]
    is_inverted, languages = random.random() < 0.8, random.choice(LANGUAGES)
    tongue = random.choice([ENGLISH, ENGLISH, SPANISH])
    count = random.randint(1, 3) if write in (dspace_export, oai_page) else 1
    collections = [Collection(random, at, is_inverted, languages, tongue) for at in range(count)]
    owners = [one for one in collections for _ in range(random.choice(SIZES))]
    titles = random.sample(list(product(tongue.titles, tongue.topics, tongue.places)), len(owners))
    records = [
        owner.record(number, form.format(topic=topic, place=place))
        for number, (owner, (form, topic, place)) in enumerate(zip(owners, titles, strict=True), 1)
    ]
    return write(random, records, folder / f"clean-{seed}")
