"""Every harness by its name."""

from fuzz import files, texts
from fuzz.harness import Harness

HARNESSES = {name: one for module in (texts, files) for name, one in vars(module).items() if isinstance(one, Harness)}
