"""A long run of one mark must not make a rule take time by the square."""

import pytest

from tests.hard_input.capped import capped, command

PROFILE = """
fields:
  dc.title: {rules: {subtitle-spacing: warning, subtitle-case: warning, sentence-case: warning}}
  dc.description: {rules: {hard-returns: warning, page-numbers: warning, bullet-symbols: warning}}
  dc.format: {kind: media-type-and-extent}
"""
FIELDS = ["title", "description", "format", "language", "date", "creator", "identifier.isbn", "identifier.uri"]
LENGTH = 100_000  # its square is far more steps than the cap on time allows


@pytest.mark.parametrize("run", [" ", "\t", "1", ". ", " 1: 1", "<a ", "a b c d-\n"])
def test_a_long_run_is_checked_within_the_cap_on_time(run, tmp_path):
    cell = f'"a{run * (LENGTH // len(run))}x"'
    (tmp_path / "local.yaml").write_text(PROFILE)
    (tmp_path / "items.csv").write_text(
        ",".join(f"dc.{name}" for name in FIELDS) + "\n" + ",".join([cell] * len(FIELDS))
    )
    _, said = capped(command, "check items.csv -p local.yaml -j 1")
    assert "1 record," in said
