"""Small copies of pictures. Scans are large, and are often TIFF, which browsers can't show."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Literal

from dublint.catalog import StoredFile
from dublint.io import atomic_file
from dublint.model import DublintError
from dublint.workspace.workspace import Workspace

PreviewSize = Literal["small", "large"]

MAX_PIXELS = 150_000_000  # a larger picture has no preview, and can still be downloaded

_LONGEST_SIDE = {"small": 320, "large": 1800}
_FORMATS = {
    "image/jpeg": "JPEG",
    "image/png": "PNG",
    "image/gif": "GIF",
    "image/webp": "WEBP",
    "image/tiff": "TIFF",
    "image/jp2": "JPEG2000",
    "image/bmp": "BMP",
}


def can_preview(file: StoredFile) -> bool:
    """Whether the file is a kind of picture that can be shrunk."""
    return file.media_type in _FORMATS


class Previews:
    """A catalog's previews. Each is made when it is first asked for, and their folder may be deleted at any time."""

    def __init__(self, workspace: Workspace) -> None:
        self._catalog = workspace.catalog
        self._one_at_a_time = threading.Lock()  # an unpacked scan takes hundreds of megabytes
        self._unreadable: set[str] = set()

    def path(self, file: StoredFile, size: PreviewSize) -> Path | None:
        """The preview, a JPEG file. None if the picture is damaged or too large, or its preview can't be stored."""
        path = self._catalog.folder / "previews" / file.sha256[:2] / f"{file.sha256}-{size}.jpg"
        original = self._catalog.file_path(file)
        if not path.exists() and original.is_file():
            # The message of a full or read-only disk names the server's folders.
            with self._one_at_a_time, suppress(OSError, DublintError):
                if not (path.exists() or file.sha256 in self._unreadable or _shrink(original, path, size)):
                    self._unreadable.add(file.sha256)
        return path if path.exists() else None


def _shrink(original: Path, out: Path, size: PreviewSize) -> bool:
    from PIL import Image, ImageOps

    Image.MAX_IMAGE_PIXELS = None  # its own limit is below a large map's size, and ours is tested here
    try:
        with Image.open(original, formats=list(_FORMATS.values())) as opened:
            if opened.width * opened.height > MAX_PIXELS:
                return False
            picture: Image.Image = opened
            if picture.mode.startswith("I;16"):
                picture = picture.convert("I").point(lambda level: level / 256).convert("L")
            elif picture.mode in ("1", "P"):
                picture = picture.convert("L" if picture.mode == "1" else "RGBA")  # so that it is smoothed
            picture.thumbnail((_LONGEST_SIDE[size],) * 2)
            picture = ImageOps.exif_transpose(picture).convert("RGBA")
    except (OSError, ValueError, SyntaxError, EOFError):
        return False
    paper = Image.new("RGB", picture.size, "white")
    paper.paste(picture, mask=picture)
    out.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(out) as file:
        paper.save(file, "JPEG", quality=85)
    return True
