"""RDF with DCMI Terms."""

from dublint.formats.registry import Format, RecordDownload

JSON_LD = Format(
    "json-ld",
    "JSON-LD with DCMI Terms",
    writer="dublint.formats.rdf.writer:write_json_ld",
    suffix=".jsonld",
    download=RecordDownload("JSON-LD", ".jsonld", "application/ld+json"),
    order=180,
)
TURTLE = Format(
    "turtle",
    "Turtle with DCMI Terms",
    writer="dublint.formats.rdf.writer:write_turtle",
    suffix=".ttl",
    download=RecordDownload("Turtle", ".ttl", "text/turtle"),
    order=190,
)
