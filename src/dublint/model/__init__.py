"""The things that every other layer speaks of."""

from dublint.model.change import Change, ColumnEdit, Edit, Loss, LossKind
from dublint.model.errors import ConflictError, DublintError, NotFoundError
from dublint.model.finding import SEVERITY_RANK, Finding, Fix, RecordPlace, Safety, Severity, Summary
from dublint.model.message import CommandLineOnly, FileName, Message, Option
from dublint.model.record import ANY_LANGUAGE, AttachedFile, Column, Notice, Record, Stage, Trait, Value

__all__ = [
    "ANY_LANGUAGE", "SEVERITY_RANK", "AttachedFile", "Change", "Column", "ColumnEdit", "CommandLineOnly",
    "ConflictError", "DublintError", "Edit", "FileName", "Finding", "Fix", "Loss", "LossKind", "Message",
    "NotFoundError", "Notice", "Option", "Record", "RecordPlace", "Safety", "Severity", "Stage", "Summary", "Trait",
    "Value",
]  # fmt: skip
