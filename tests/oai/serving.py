"""`dublint serve` in processes of their own."""

import re
import subprocess
import sys
from contextlib import ExitStack, contextmanager


@contextmanager
def served(*folders):
    """Gives each catalog's OAI-PMH address."""
    command = [sys.executable, "-m", "dublint", "serve", "--no-browser", "--port", "0", "--catalog"]
    with ExitStack() as stack:
        servers = []
        for folder in folders:
            servers.append(stack.enter_context(subprocess.Popen([*command, folder], stderr=subprocess.PIPE, text=True)))
            stack.callback(servers[-1].kill)
        yield [f"{_address(server)}/oai" for server in servers]


def _address(server):
    said = ""
    for line in server.stderr:
        if address := re.search(r"http://127\.0\.0\.1:\d+", line):
            return address[0]
        said += line
    raise AssertionError(f"the server stopped: {said}")
