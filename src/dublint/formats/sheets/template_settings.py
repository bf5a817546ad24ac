"""Moved."""  # SHIM

from dublint.io.tables.workbook import SETTINGS_SHEET as SETTINGS_SHEET
from dublint.io.tables.workbook import TemplateSettings as TemplateSettings
