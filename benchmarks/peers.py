"""What Dublint is measured against. Each runs as a process of its own: python -m benchmarks.peers NAME FILE..."""

import csv
import sys

REQUIRED = ("dc.title", "dc.date.issued", "dc.type")
PATTERNS = {
    "dc.date.issued": r"\d{4}(-\d\d(-\d\d)?)?",
    "dc.identifier.uri": r"https?://\S+",
    "dc.language": "[a-z]{2,3}",
}


def bare_csv(path):
    with open(path, encoding="utf-8", newline="") as lines:  # noqa: PTH123
        print(sum(1 for _ in csv.reader(lines)) - 1)


def bare_xml(path):
    """Reads every value, and lets go of each record once it has been read."""
    from lxml import etree

    records = characters = 0
    for _, element in etree.iterparse(path):
        characters += len(element.text or "")
        if element.tag.endswith("}record"):
            records += 1
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]
    print(records)


def frictionless(path):
    """Required cells and patterns, which is as much of the guidelines as a table schema can say."""
    from pathlib import Path

    from frictionless import Resource, Schema

    with Path(path).open(encoding="utf-8") as lines:
        headings = next(csv.reader(lines))
    fields = [{"name": name, "type": "string", "constraints": {}} for name in headings]
    for field in fields:
        field["constraints"] |= {"required": True} if field["name"] in REQUIRED else {}
        field["constraints"] |= {"pattern": PATTERNS[field["name"]]} if field["name"] in PATTERNS else {}
    schema = Schema.from_descriptor({"fields": fields})
    resource = Resource(Path(path).name, basepath=str(Path(path).parent), schema=schema, encoding="utf-8")
    report = resource.validate()
    if not report.valid:
        sys.exit(f"Frictionless stopped early or found faults: {report.flatten(['message'])[:3]}")
    print(report.tasks[0].stats["rows"])


def pyshacl(data, shapes):
    from pyshacl import validate

    print(validate(data, shacl_graph=shapes)[2].count("Constraint Violation"))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
