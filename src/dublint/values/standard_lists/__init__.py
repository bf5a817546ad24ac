"""Published lists of terms, such as the DCMI types. Each is a TOML file here, with its title and source."""

import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple


class StandardTerm(NamedTuple):
    """A term of a published list."""

    label: str
    code: str = ""  # its short name there, such as StillImage or c_ecc8
    address: str = ""


class StandardList(NamedTuple):
    """A published list, and where it is published."""

    title: str
    source: str
    terms: tuple[StandardTerm, ...]


@cache
def standard_list(name: str) -> StandardList:
    """The list in the file of this name, such as dcmi-type."""
    data = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))
    return StandardList(data["title"], data["source"], tuple(StandardTerm(**term) for term in data["terms"]))
