"""Describing an item: a form made from a profile, its drafts, and their way into the catalog."""

from fastapi import APIRouter

from dublint.web.describe import form_pages, review_pages, start_pages

router = APIRouter(include_in_schema=False)
for _pages in (start_pages, form_pages, review_pages):
    router.include_router(_pages.router, prefix="/describe")

__all__ = ["router"]
