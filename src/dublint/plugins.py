"""All that a plug-in needs in order to add rules and formats, beside `Record` and `Value` from `dublint` itself.

Later releases keep these names working, with the arguments and attributes that docs/plugins.md lists.
"""

from dublint.formats.registry import Format, XmlField, XmlSchema
from dublint.formats.source import InputFile, Source, WriteOptions
from dublint.formats.tables import Role, TableDialect, table_format
from dublint.io import atomic_text
from dublint.rules.rule import (
    FieldContext,
    Problem,
    RecordCheck,
    ValueCheck,
    fails,
    passes,
    record_rule,
    safe,
    suggested,
    value_rule,
)

__all__ = [
    "FieldContext", "Format", "InputFile", "Problem", "RecordCheck", "Role", "Source", "TableDialect", "ValueCheck",
    "WriteOptions", "XmlField", "XmlSchema", "atomic_text", "fails", "passes", "record_rule", "safe", "suggested",
    "table_format", "value_rule",
]  # fmt: skip
