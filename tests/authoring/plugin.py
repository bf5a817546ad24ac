"""A plug-in in a folder, as pip would leave it."""

import sys
from contextlib import contextmanager

from dublint import plugin_loader

HARBOUR = {
    "harbour-college.yaml": "title: Harbour College\nfields:\n  dc.title:\n  dc.type: {terms-file: types.txt}\n",
    "types.txt": "Map\nChart\n",
}


def install(parent, files, group="dublint.profiles"):
    """The folder to put on the path, which holds the package `harbour` with these files."""
    folder = parent / "site-packages"
    everything = {
        **{f"harbour/{name}": text for name, text in {"__init__.py": "", **files}.items()},
        "harbour-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: harbour\nVersion: 1.0\n",
        "harbour-1.0.dist-info/entry_points.txt": f"[{group}]\nharbour = harbour\n",
    }
    for name, text in everything.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@contextmanager
def installed(parent, files):
    """This process has a plug-in with these profiles until the block ends."""
    folder = str(install(parent, files))
    sys.path.append(folder)
    _forget()
    try:
        yield
    finally:
        sys.path.remove(folder)
        _forget()


def _forget():
    sys.modules.pop("harbour", None)
    plugin_loader._entry_points.cache_clear()
    plugin_loader.profile_files.cache_clear()
