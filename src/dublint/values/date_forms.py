"""Moved to `dublint.values.dates`."""

from dublint.values.dates import DATE_FORMS as DATE_FORMS
