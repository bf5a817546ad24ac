"""Converting records to another format or for another profile."""

from dublint.conversion import Conversion, ConvertOptions, LossyConversion, convert
from dublint.conversion.crosswalk import NO_TARGET_FIELD, load_mapping, parse_mapping
from dublint.conversion.run import protect_inputs
from dublint.formats.jsonl import record_to_json

__all__ = [
    "NO_TARGET_FIELD", "Conversion", "ConvertOptions", "LossyConversion", "convert", "load_mapping",
    "parse_mapping", "protect_inputs", "record_to_json",
]  # fmt: skip
