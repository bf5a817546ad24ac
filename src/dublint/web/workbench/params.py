"""What the workbench's routes take from a request, and what all its pages are given."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self, TypeVar

from fastapi import Depends, Form, Query, Request, Response
from starlette.datastructures import FormData

from dublint.api.sheets import DUPLICATE_RULES, FindingFilter, Sheet, Sheets, SheetTarget
from dublint.api.workspace import Progress
from dublint.web.job_pages import answer_by_job
from dublint.web.responses import page, see
from dublint.web.site import Site, ThisSite, User

T = TypeVar("T")

Number = Annotated[int, Query(ge=0, lt=10**9)]
FormNumber = Annotated[int, Form(ge=0, lt=10**9)]
PageNumber = Annotated[int, Query(ge=1, lt=10**9, alias="page")]


async def _form(request: Request) -> FormData:
    return await request.form()


WholeForm = Annotated[FormData, Depends(_form)]


def texts_in(form: FormData, name: str) -> list[str]:
    """The texts that a form sent under a name, even the empty ones."""
    return [one for one in form.getlist(name) if isinstance(one, str)]


@dataclass(frozen=True)
class SheetRequest:
    """A request about one sheet, and the ways to answer it."""

    request: Request
    site: Site
    user: str
    sheet: Sheet

    def see(self, path: str = "") -> Response:
        """Go on to the grid, or to another of the sheet's pages."""
        return see(self.request, self.sheet.address + path)

    def page(self, template: str, status: int = 200, /, **more: Any) -> Response:
        """A page under the sheet's heading and tabs. `more` may hold the `state` that it was worked out from."""
        with self.sheet.reading() as store:
            target = SheetTarget(self.sheet, store)
            context = {
                "DUPLICATE_RULES": DUPLICATE_RULES,
                "base": self.sheet.address,
                "sheet": self.sheet,
                "state": store.state,
                "profile": target.source.profile,
                "steps": target.steps(),
                "standing": target.standing,
                "cluster_count": store.count_clusters(),
                "duplicate_count": store.count_findings(FindingFilter(only_duplicates=True)),
            }
        return page(self.request, f"workbench/{template}.html", status, **context | more)

    def job(self, label: str, work: Callable[[Progress], T], answer: Callable[[Self, T], Response]) -> Response:
        """Answer by a job. Reading and comparing stand back for it, and deleting the sheet cancels it."""

        def collected(request: Request, result: T) -> Response:
            return answer(replace(self, request=request), result)

        return answer_by_job(self.request, label, self.sheet.attended()(work), collected, self.sheet)


def _sheet_request(request: Request, site: ThisSite, user: User, id: str) -> Iterator[SheetRequest]:
    sheet = site.part(Sheets).open(id)
    with sheet.attended():
        yield SheetRequest(request, site, user, sheet)


This = Annotated[SheetRequest, Depends(_sheet_request)]
