"""The catalog's pages: search, browse lists and items for everyone, and withdrawal and export for staff."""

from fastapi import APIRouter

from dublint.web.browsing import item_pages, search_pages, staff_pages

router = APIRouter(include_in_schema=False)
for _part in (search_pages, item_pages, staff_pages):
    router.include_router(_part.router)
