import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared():
    """Real libraries' files and the official schemas. They are other people's work, so they lie outside the project."""
    folder = Path(os.environ.get("DUBLINT_SHARED", ROOT.parent / "shared"))
    if not (folder / "corpus").is_dir():
        pytest.skip(f"needs the corpus of real files, which is not at {folder}")
    return folder


@pytest.fixture(scope="session")
def corpus(shared):
    return shared / "corpus"


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture
def dublint(tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder. The result has exit_code, stdout and stderr."""
    from typer.testing import CliRunner

    from dublint.cli import build_app

    monkeypatch.chdir(tmp_path)

    def run(*arguments, input=None):
        return CliRunner().invoke(build_app(), [str(one) for one in arguments], input=input, catch_exceptions=False)

    return run
