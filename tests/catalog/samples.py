"""Invented records, and short ways of making more."""

import json
from dataclasses import fields, is_dataclass

from dublint.catalog import AddOptions, Selection
from dublint.model import Record, Value
from dublint.profile import load_profile

PDF = b"%PDF-1.4\n1 0 obj\n<<>>\nendobj\n"
STATEMENT = "Submitted by Quentin Zebedee (qz@example.edu) on 2019-04-02T10:00:00Z"


def row(title, author="", date="", **others):
    named = {name.replace("_", "."): text for name, text in others.items()}
    return {"dc.title": title, "dc.contributor.author": author, "dc.date.issued": date, **named}


def record(title, id=None, **others):
    fields = {"dc.title": title} | {name.replace("_", "."): text for name, text in others.items()}
    return Record({name: [*map(Value, text.split("||"))] for name, text in fields.items()}, id)


def under(profile, **options):
    return AddOptions(profile=load_profile(profile), **options)


def titles(catalog):
    return [entry.title for entry in catalog.entries(Selection(withdrawn=False), limit=10_000)]


def found(catalog, text="", **options):
    return [hit.entry.title for hit in catalog.search(text, **options).hits]


def theses():
    return [
        row("Mill towns of the north", "Lind, Ada", "2009", dc_type="Thesis", dc_subject="Mills||Housing"),
        row("Canal locks and their keepers", "Okoro, Ben", "2011-05", dc_type="Thesis", dc_subject="Canals"),
        row("The weirs of Peña Blanca", "Núñez, Inés", "1998", dc_type="Article", dc_subject="Canals||Weirs"),
        row("Annual report", "Canal Trust", "2001", dc_type="Report", dc_subject="Canals"),
        row("Annual report", "Canal Trust", "2002", dc_type="Report", dc_subject="Canals"),
    ]


def spelled_out(thing):
    """Every value within entries, records or results, which their short reprs leave out."""

    def parts(one):
        return [getattr(one, field.name) for field in fields(one) if field.compare] if is_dataclass(one) else repr(one)

    return json.dumps(thing, default=parts)
