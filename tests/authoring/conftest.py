import json
from pathlib import Path

import pytest

OWN_PROFILE = r"""
title: Harbour College
platform: dspace
fields:
  dc.title: {obligation: required, repeatable: no, max-length: 80}
  dc.contributor.author: {rules: {name-order: warning}}
  dc.date.issued: {obligation: required, repeatable: no, date-form: year-month-day}
  dc.type:
    obligation: required
    repeatable: no
    terms: [Thesis, Dissertation, Book chapter, Report]
    variants: {Diss: Dissertation}
  dc.rights: {obligation: required, default: In copyright}
  dc.identifier.other: {pattern: '(?i)hc-\d{3}|new', pattern-hint: look like HC-123}
  local.degree: {label: Degree, repeatable: no, terms: ["Master, by research", Doctor]}
  local.pages: {label: Pages, kind: number, only-if: {dc.type: [Report, Book chapter]}}
  local.sponsor: {label: Sponsor, required-if: {collection: 99999/7}, must-mention: [grant]}
contexts:
  thesis:
    title: Theses
    when: {dc.type: [Thesis, Dissertation]}
    fields:
      local.degree: {obligation: required}
      dc.date.issued: {date-precision: year}
  long-report:
    when: {has: local.pages, not: {context: thesis}}
    fields:
      dc.title: {max-length: 20, repeatable: yes}
  gift:
    title: Gifts
    fields:
      local.donor: {label: Donor, obligation: required}
"""


@pytest.fixture
def own(dublint):
    """A profile that uses most of the language."""
    Path("own.yaml").write_text(OWN_PROFILE, encoding="utf-8")
    return "own.yaml"


@pytest.fixture
def export(dublint):
    def run(profile, to, out, *options):
        result = dublint("profile", "export", profile, "--to", to, "-o", out, *options)
        assert result.exit_code == 0, result.stderr
        return result.stdout

    return run


@pytest.fixture
def check(dublint):
    """The JSON report of a check."""
    return lambda *arguments: json.loads(dublint("check", *arguments, "--format", "json").stdout)


@pytest.fixture
def faults(check):
    """The errors and warnings of a check, as (record, field, rule)."""
    return lambda *arguments: {
        (one["record"], one["field"], one["rule"]) for one in check(*arguments)["findings"] if one["severity"] != "note"
    }
