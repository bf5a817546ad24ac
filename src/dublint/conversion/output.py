"""What a conversion is to write, settled before any record is read."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from dublint.formats import WRITE_FORMATS, Source
from dublint.formats.registry import known_format
from dublint.model import DublintError
from dublint.profile.conditions import either

PACKAGES = ("saf", "contentdm-compound")  # these hold the records' files too
_TABLES = ("dspace-csv", "safbuilder-csv", "contentdm", "csv", "xlsx")
_SAME_SUFFIX = {".tsv": ".txt", ".tab": ".txt", ".ndjson": ".jsonl"}


def output_format(given: str | None, out: Path, sources: Sequence[Source]) -> str:
    """Where formats share the output's suffix, the input's own has it, or else the one that it names."""
    if given:
        return known_format(given, WRITE_FORMATS, "write")
    suffix = _SAME_SUFFIX.get(out.suffix.lower(), out.suffix.lower())
    fitting = [name for name, (_, usual) in WRITE_FORMATS.items() if suffix and usual == suffix]
    own = {source.format for source in sources}
    for settled in (fitting, [name for name in fitting if {name} == own], [n for n in fitting if n == suffix[1:]]):
        if len(settled) == 1:
            return settled[0]
    raise DublintError.at(out, f"its name does not tell the format. Add --to {either(fitting or [*WRITE_FORMATS])}.")


def refuse_misfits(format: str, split: int | None, files: Path | None) -> None:
    if split is not None and format not in _TABLES:
        raise DublintError(f"--split is for {either(list(_TABLES))}. {format} is written whole.")
    if files is not None and format not in PACKAGES:
        raise DublintError(f"--files is for {either(list(PACKAGES))}. {format} holds no files.")
    if files is not None and not files.is_dir():
        raise DublintError.at(files, "there is no such folder. --files takes the folder that holds the files.")


def protect_inputs(out: Path, inputs: Sequence[str], in_parts: bool = False) -> None:
    """Refuse an output that would take the place of an input, or be read back as part of one."""
    real = out.resolve()
    part = re.compile(rf"{re.escape(out.stem)}-\d+{re.escape(out.suffix)}", re.IGNORECASE)
    for given in (Path(name).resolve() for name in inputs if os.path.exists(name)):  # noqa: PTH110 - never raises
        if real.exists() and real.samefile(given):
            raise DublintError.at(out, "this is the input itself. Choose another name for the output.")
        if in_parts and given.parent == out.parent.resolve() and part.fullmatch(given.name):
            raise DublintError.at(out, f"one of its parts could replace the input {given.name}. Choose another name.")
        is_new_table = not real.exists() and out.suffix.lower() not in ("", ".xml", ".zip", ".json", ".jsonld")
        if given.is_dir() and real.is_relative_to(given) and not is_new_table:
            raise DublintError.at(out, "this is inside the folder that is being read. Choose a place outside it.")
