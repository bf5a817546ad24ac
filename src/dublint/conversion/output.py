"""What a conversion is to write, and where. All of it is decided before any record is read."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from dublint.formats import Format, Source, format_named, writable_formats
from dublint.model import DublintError
from dublint.profile.conditions import either

_SAME_SUFFIX = {".tsv": ".txt", ".tab": ".txt", ".ndjson": ".jsonl"}


def output_format(given: str | None, out: Path, sources: Sequence[Source]) -> str:
    """The name of the format to write: the one that is given, or else the one that the output's suffix tells.

    Where formats share the suffix, the input's own format is taken, or else the one that is named as the suffix is.
    """
    if given:
        return format_named(given, "write").name
    suffix, formats = _SAME_SUFFIX.get(out.suffix.lower(), out.suffix.lower()), writable_formats()
    fitting = [name for name, one in formats.items() if suffix and one.suffix == suffix]
    own = {source.format for source in sources}
    for names in (fitting, [name for name in fitting if {name} == own], [n for n in fitting if n == suffix[1:]]):
        if len(names) == 1:
            return names[0]
    raise DublintError.at(out, f"its name does not tell the format. Add --to {either(fitting or [*formats])}.")


def refuse_unsupported(format: Format, split: int | None, files: Path | None) -> None:
    """Raise DublintError if the format can't be split, or can't hold files, and that is asked of it."""
    if split is not None and not format.splits:
        others = [name for name, one in writable_formats().items() if one.splits]
        raise DublintError(f"--split is for {either(others)}. {format.name} is written whole.")
    if files is not None and not format.packages_files:
        others = [name for name, one in reversed(writable_formats().items()) if one.packages_files]
        raise DublintError(f"--files is for {either(others)}. {format.name} holds no files.")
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
