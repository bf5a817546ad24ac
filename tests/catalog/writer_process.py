"""A writer in a process of its own, for the tests to kill or to race."""

import io
import multiprocessing
from contextlib import suppress
from unittest.mock import patch

from dublint.catalog import AddOptions, Catalog
from dublint.catalog.ingest import adding
from dublint.formats import open_source
from dublint.profile import load_profile
from dublint.values.media import is_media_type, media_type_of

# Starting up takes longer than the work. Where it can, a server does that once and forks each writer.
load_profile()
is_media_type(media_type_of(io.BytesIO(b"text"), "a.txt"))
if "forkserver" in multiprocessing.get_all_start_methods():
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload([__name__])
else:
    processes = multiprocessing.get_context("spawn")


def perform(catalog, step):
    action, path = step
    if action == "add":
        with patch.object(adding, "RECORDS_PER_TRANSACTION", 10):
            catalog.add(path, AddOptions(source="sheet"))
    else:
        catalog.deposit_file(open_source(path, catalog.profile), catalog.collection(None))


def _work(folder, steps, pipe):
    pipe.send("ready")
    pipe.recv()
    with Catalog(folder) as catalog:
        for step in steps:
            perform(catalog, step)
            pipe.send(step)


class Writer:
    """It waits for `go`, and reports each step that the catalog has acknowledged."""

    def __init__(self, folder, steps):
        self._pipe, theirs = processes.Pipe()
        self.process = processes.Process(target=_work, args=(folder, steps, theirs), daemon=True)
        self.process.start()
        theirs.close()
        self._pipe.recv()
        self.acknowledged = []

    def go(self):
        self._pipe.send("go")

    def wait_for_step(self):
        self.acknowledged.append(self._pipe.recv())

    def wait_for_end(self):
        with self._pipe, suppress(EOFError, ConnectionError):
            while True:
                self.wait_for_step()
        self.process.join()
