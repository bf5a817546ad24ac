"""The entry form: describing an item by a profile, and taking its draft into the catalog."""

from dublint.web.describe.pages import router

__all__ = ["router"]
