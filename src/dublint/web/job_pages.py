"""Answering a request by a job, and the routes that follow and cancel one."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from starlette.responses import JSONResponse

from dublint.api.workspace import Job, Jobs, Progress
from dublint.web.responses import is_api, page, see
from dublint.web.site import ThisSite, site_of

T = TypeVar("T")
Answer = Callable[[Request], Response]

router = APIRouter()

_SHORT_SECONDS = 2.0
_SCRIPTS_COOKIE = "dublint-scripts"  # set by jobs.js


def answer_by_job(
    request: Request,
    label: str,
    work: Callable[[Progress], T],
    answer: Callable[[Request, T], Response],
    subject: object = None,
) -> Response:
    """Run `work` as a job, and give the response that `answer` makes of its result.

    If it takes long, a member of staff whose browser runs scripts is sent to the job's page, and a program that sent
    `Prefer: respond-async` gets 202. `answer` is then given the later request, which collects the result. Everyone
    else waits. `work` may outlast the request, so it must not read an upload from it.
    """

    def run(progress: Progress) -> Answer:
        result = work(progress)
        return lambda collecting: answer(collecting, result)

    jobs = site_of(request).part(Jobs)
    job = jobs.start(label, run, subject)
    is_program = "respond-async" in request.headers.get("prefer", "").lower()
    can_follow = is_program or (_SCRIPTS_COOKIE in request.cookies and not is_api(request))
    if job.wait(_SHORT_SECONDS if can_follow and request.state.visitor.is_staff else None):
        jobs.discard(job)
        return job.result()(request)
    if is_program:
        return JSONResponse(job_status(job), 202, {"Location": f"/api/jobs/{job.id}"})
    return see(request, f"/jobs/{job.id}")


def _job(site: ThisSite, id: str) -> Job[Answer]:
    job = site.part(Jobs).find(id)
    if job is None:
        raise HTTPException(404, "There is no such job. It ended a while ago, or Dublint has been restarted.")
    return job


ThisJob = Annotated[Job[Answer], Depends(_job)]


@router.get("/jobs/{id}", include_in_schema=False)
def job_page(request: Request, job: ThisJob) -> Response:
    """Show a job's progress, with a button that cancels it."""
    return page(request, "job.html", job=job)


@router.get("/api/jobs/{id}")
def job_status(job: ThisJob) -> dict[str, Any]:
    """How far a job has got. Its state is running, done, failed or cancelled."""
    return {name: getattr(job, name) for name in ("id", "label", "state", "stage", "share", "can_cancel")}


@router.post("/api/jobs/{id}/cancel")
def cancel_job(job: ThisJob) -> dict[str, Any]:
    """Ask a job to stop. Once its state is cancelled, it has changed nothing."""
    job.cancel()
    return job_status(job)


@router.get("/api/jobs/{id}/result")
@router.get("/jobs/{id}/result", include_in_schema=False)
def job_result(request: Request, job: ThisJob) -> Response:
    """Wait for a job, and give the answer to the request that started it."""
    return job.result()(request)
