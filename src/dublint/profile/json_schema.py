"""Moved to `dublint.profile.schema`."""

from dublint.profile.schema import json_schema as json_schema
