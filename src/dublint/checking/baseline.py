"""The findings that a legacy collection is known to have, so that only new ones are reported."""

import hashlib
import json
from collections import Counter
from pathlib import Path

from dublint.io import atomic_text
from dublint.model import DublintError, Finding

VERSION = 1
_VERSION_KEY = "dublint-baseline"


def fingerprint(finding: Finding) -> str:
    """A key that stays the same for one fault after rows have moved or the file has been renamed."""
    record = finding.id if finding.id not in (None, "+") else finding.title
    value = None if finding.records else finding.value  # a whole column's is only an example
    fault = [finding.rule, finding.field, value, finding.problem if value is None else None]
    return hashlib.sha256(json.dumps([record, *fault]).encode()).hexdigest()[:20]


class Baseline:
    """Known findings, counted by their fingerprints. `matched` counts those that have been met again."""

    def __init__(self, known: dict[str, int] | None = None) -> None:
        self._known = Counter(known)
        self.matched = 0

    @classmethod
    def read(cls, path: Path) -> "Baseline":
        """The baseline that `write` saved. Raises DublintError if the file is not one."""
        try:
            stored = json.loads(path.read_bytes())
            version, known = stored[_VERSION_KEY], stored.get("findings")
        except OSError as error:
            raise DublintError.at(
                path, f"could not be read ({error.strerror}). Make it with --save-baseline."
            ) from None
        except (ValueError, KeyError, TypeError, RecursionError):
            raise DublintError.at(path, "is not a baseline file. Make one with --save-baseline.") from None
        if version != VERSION:
            raise DublintError.at(path, f"is a version {version} baseline, which needs a newer Dublint.")
        if not isinstance(known, dict) or not all(isinstance(count, int) for count in known.values()):
            raise DublintError.at(path, "is a damaged baseline file. Make it again with --save-baseline.")
        return cls(known)

    def is_new(self, finding: Finding) -> bool:
        """Whether the finding is not known. Each known finding excuses one occurrence, and is then used up."""
        key = fingerprint(finding)
        if self._known[key] <= 0:
            return True
        self._known[key] -= 1
        self.matched += 1
        return False

    def add(self, finding: Finding) -> None:
        """Count the finding as known."""
        self._known[fingerprint(finding)] += 1

    def write(self, path: Path) -> None:
        """Save the baseline as JSON, whole or not at all."""
        with atomic_text(path) as out:
            json.dump({_VERSION_KEY: VERSION, "findings": dict(sorted(self._known.items()))}, out, indent=0)
            out.write("\n")
