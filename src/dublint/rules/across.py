"""Faults that show only when records are compared."""

from dublint.rules.rule import Rule

RULES: tuple[Rule, ...] = ()
