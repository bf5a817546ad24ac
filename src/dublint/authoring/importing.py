"""Moved to `dublint.authoring.imports`."""

from dublint.authoring.imports import import_profile as import_profile
