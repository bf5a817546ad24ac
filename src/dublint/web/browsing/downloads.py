"""Kept until tests/web/test_private_values.py calls `record_downloads`."""

from dublint.web.browsing.item_pages import record_downloads

RECORD_FORMATS = record_downloads()
