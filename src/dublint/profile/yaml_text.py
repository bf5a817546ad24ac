"""YAML in which every scalar stays text (`no` is Norwegian, `2001.10` an accession number), with its lines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from dublint.model import DublintError

MAX_YAML_BYTES = 2_000_000
MAX_YAML_NODES = 200_000
MAX_YAML_DEPTH = 40

_WIDE = {(b"\xff\xfe\0\0", b"\0\0\xfe\xff"): "utf-32", (b"\xff\xfe", b"\xfe\xff"): "utf-16"}
_PASTED_SPACES = re.compile(r"^[ \xa0]*(?:-[ \xa0]+)?(?:[\w.-]+:[ \xa0]+)?", re.MULTILINE)
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)

KeyPath = tuple[str | int, ...]


@dataclass
class YamlText:
    """A parsed file. A key with nothing after it holds None."""

    name: str
    data: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)

    def line_of(self, path: Sequence[str | int]) -> int:
        """The line of the deepest key on this path that is in the file."""
        found: KeyPath = ()
        for step in path:
            if (*found, step) in self.lines:
                found = (*found, step)
        return self.lines.get(found, 1)

    def describe(self, path: Sequence[str | int], cause: str) -> str:
        """A mistake as one line of a message, with the file and the line of the key at this path."""
        return DublintError.at(self.name, cause, self.line_of(path)).message


def read_text(path: Path, limit: int = MAX_YAML_BYTES) -> str:
    """A small file that a person saved from an editor, in whichever encoding the editor chose."""
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except OSError as error:
        raise DublintError.at(path, f"could not be read ({error.strerror}).") from error
    if len(raw) > limit:
        raise DublintError.at(path, f"is larger than the limit of {limit // 1_000_000} MB.")
    return decode_text(raw, path)


def decode_text(raw: bytes, name: str | Path = "The file") -> str:
    """A small file's text, if it is Unicode or plainly Windows-1252. Raises DublintError otherwise.

    A wrong guess would go into terms and defaults, and so into records.
    """
    codec = next((codec for marks, codec in _WIDE.items() if raw.startswith(marks)), "utf-8")
    try:
        return raw.decode(codec).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        if codec == "utf-8" and _is_windows_1252(raw):
            return raw.decode("cp1252")
        line = raw[: error.start].decode(codec, "replace").count("\n") + 1
    cause = f"a character here is not {codec.upper()}, and its encoding can't be told for sure. Save the file as UTF-8."
    raise DublintError.at(name, cause, line)


def _is_windows_1252(raw: bytes) -> bool:
    """No UTF-8 is mixed in, no byte is one that it lacks, and there are no runs such as other scripts make."""
    from dublint.values.code_pages import likeliest_code_page

    if not raw.decode("utf-8", "ignore").isascii() or re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\xc0-\xff]{3}", raw):
        return False
    return likeliest_code_page(raw)[0] == "cp1252"


def parse_yaml(text: str, name: str) -> YamlText:
    """Parse YAML within limits on its size and depth. `name` is what messages call the file."""
    if len(text) > MAX_YAML_BYTES:
        raise DublintError.at(name, f"is larger than the limit of {MAX_YAML_BYTES // 1_000_000} MB.")
    parsed = YamlText(name)
    # Text that is copied from a web page or a word processor has these in place of its spaces.
    text = _PASTED_SPACES.sub(lambda found: found[0].replace("\xa0", " "), text) if "\xa0" in text else text
    try:
        _refuse_deep_nesting(text, name)
        root = yaml.compose(text, Loader=_LOADER)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark else None
        raise DublintError.at(name, f"this is not valid YAML ({error.problem}).{_hint(text, line)}", line) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise DublintError.at(name, f"this is not a YAML text file ({str(error).splitlines()[0]}).") from None
    if root is not None:
        parsed.data = _plain(root, (), parsed)
    return parsed


def _refuse_deep_nesting(text: str, name: str) -> None:
    """Composing recurses in C, where too deep a file would crash the process."""
    depth = 0
    for event in yaml.parse(text, Loader=_LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_YAML_DEPTH:
            line = event.start_mark.line + 1 if event.start_mark else None
            raise DublintError.at(name, f"is nested more than {MAX_YAML_DEPTH} levels deep.", line)


def _hint(text: str, line: int | None) -> str:
    written = "".join(text.splitlines()[line - 1 : line]) if line else ""
    if "\t" in written:
        return " Indent with spaces, not tabs."
    if written.count(": ") > 1 or "{" in written or "\\" in written:
        return " Put text that holds a colon, a brace or a backslash in 'single quotes'."
    return " Check the indentation and the quotation marks here and just above."


def _plain(node: yaml.Node, path: KeyPath, parsed: YamlText) -> Any:
    line = node.start_mark.line + 1
    parsed.lines.setdefault(path, line)
    if len(parsed.lines) > MAX_YAML_NODES or len(path) > MAX_YAML_DEPTH:
        raise DublintError.at(parsed.name, f"expands past the limit of {MAX_YAML_NODES:,} entries.", line)
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.value or node.style else None
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*path, index), parsed) for index, item in enumerate(node.value)]
    mapping: dict[str, Any] = {}
    for key, value in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise DublintError.at(parsed.name, "a key must be plain text. Put text with braces in quotes.", line)
        if key.value in mapping:
            first = parsed.lines[(*path, key.value)]
            raise DublintError.at(parsed.name, f"“{key.value}” is already given on line {first}.", line)
        parsed.lines[(*path, key.value)] = line
        mapping[key.value] = _plain(value, (*path, key.value), parsed)
    return mapping
