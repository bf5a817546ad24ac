"""The catalog's pages: search, browse lists and items for everyone, and withdrawal and export for staff."""

from fastapi import APIRouter

from dublint.web.browsing import item_pages, search_pages

router = APIRouter(include_in_schema=False)
router.include_router(search_pages.router)
router.include_router(item_pages.router)
