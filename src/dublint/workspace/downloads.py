"""Records converted into one temporary file, for a browser or the JSON API to fetch."""

import zipfile
from collections.abc import Callable
from pathlib import Path

from dublint.conversion import Conversion
from dublint.formats import format_named
from dublint.io.temporary import TemporaryPath
from dublint.reports.changes import write_losses


class Download:
    """A temporary file, and the conversion that wrote it. The file is deleted when nothing refers to this object.

    `write` is given the path, alone in its folder. If it writes several files there, they are zipped.
    """

    def __init__(self, name: str, write: Callable[[Path], Conversion]) -> None:
        self._temporary = TemporaryPath(name)
        self.conversion = write(self._temporary.path)
        self.path, *others = self.conversion.outputs
        if others:
            self.path = self.path.with_suffix(".zip")
            with zipfile.ZipFile(self.path, "w", zipfile.ZIP_DEFLATED) as archive:
                for path in self.conversion.outputs:
                    archive.write(path, path.name)

    def loss_report(self) -> Path:
        """A CSV file of every loss and change, which lasts as long as the download."""
        report = self.path.with_name(f"{self.path.stem}-losses.csv")
        write_losses(report, self.conversion.losses, self.conversion.changes)
        return report


def download_name(stem: str, format: str) -> str:
    """The name of a file in this format. A browser can't be sent a folder, so it gets a zip."""
    return stem + format_named(format, "write").file_suffix
