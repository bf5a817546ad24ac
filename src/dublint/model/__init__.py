"""The things that every other layer speaks of."""

from dublint.model.errors import DublintError
from dublint.model.finding import Finding, Fix, Safety, Severity, Summary
from dublint.model.loss import Loss, LossKind
from dublint.model.record import ANY_LANGUAGE, AttachedFile, Column, Edit, Notice, Record, Stage, Trait, Value
from dublint.model.rule_names import RULE_NAMES

__all__ = [
    "ANY_LANGUAGE",
    "RULE_NAMES",
    "AttachedFile",
    "Column",
    "DublintError",
    "Edit",
    "Finding",
    "Fix",
    "Loss",
    "LossKind",
    "Notice",
    "Record",
    "Safety",
    "Severity",
    "Stage",
    "Summary",
    "Trait",
    "Value",
]
