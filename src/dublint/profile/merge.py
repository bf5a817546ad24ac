"""Laying one set of settings over another: for `extends`, and for contexts."""

from typing import Any, TypeVar

from dublint.profile.schema import Context, FieldSpec, RuleSetting
from dublint.profile.section import Section

S = TypeVar("S", bound=Section)


def overlay(base: S, over: S) -> S:
    """`base` with each setting that `over` states. Named entries merge one by one; a list replaces a list."""
    changes: dict[str, Any] = {}
    for key in over.stated:
        old, new = getattr(base, key), getattr(over, key)
        changes[key] = overlay_entries(old, new) if key in ("fields", "rules", "contexts") else new
    return base.replace(**changes)


def overlay_entries(base: dict[str, S], over: dict[str, S]) -> dict[str, S]:
    merged = dict(base)
    spelled = {name.lower(): name for name in base}
    for name, entry in over.items():
        known = spelled.get(name.lower(), name)
        if isinstance(entry, FieldSpec | Context) and entry.off:
            merged.pop(known, None)
        else:
            merged[known] = overlay(merged[known], entry) if known in merged else entry
    return merged


def rule_setting(general: dict[str, RuleSetting], spec: FieldSpec | None, rule: str) -> RuleSetting | None:
    """The profile's setting for a rule, with the field's own laid over it."""
    wide, own = general.get(rule), spec.rules.get(rule) if spec else None
    return overlay(wide, own) if wide and own else own or wide
