"""Check and repair: a file is uploaded as a sheet, corrected in a grid, and downloaded again."""

from fastapi import APIRouter

from dublint.web.workbench import download_pages, grid_pages, review_pages, start_pages

router = APIRouter(include_in_schema=False)
for _part in (start_pages, grid_pages, review_pages, download_pages):
    router.include_router(_part.router)
