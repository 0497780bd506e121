"""Follow and cancel jobs, and fetch their results."""

import json
from typing import Any

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import needs
from cain.web._sending import send
from flask import Response, jsonify, url_for

from cain._errors import Conflict, NotFound
from cain._store import jobs, store
from cain._store.jobs import Job

routes = APIBlueprint("jobs", __name__, url_prefix="/v1/jobs")


def shown(job: Job) -> dict[str, Any]:
    facts = {"id": job.id, "state": job.state, "progress": job.progress, "attempts": job.attempts}
    facts["created"] = schemas.moment(job.created)
    if job.state == "done":
        facts["result"] = url_for("jobs.send_result", identity=job.id)
        facts["report"] = url_for("adapting.show_report", identity=job.id)
    return facts | ({"error": json.loads(job.problem)} if job.problem else {})


@routes.get("/<identity>")
@needs("read")
@schemas.answers(routes, {200: schemas.json("The job.", schemas.Job)})
def show_job(identity: str) -> Response:
    """Read a job's state and progress."""
    response = jsonify(shown(jobs.find(identity)))
    response.cache_control.no_store = True
    return response


@routes.delete("/<identity>")
@needs("write")
@schemas.answers(routes, {200: schemas.json("The cancelled job.", schemas.Job)})
def cancel_job(identity: str) -> Response:
    """Cancel a job that has not ended."""
    if (job := jobs.cancel(identity)).state != "cancelled":
        raise Conflict(f"the job has already ended as {job.state}")
    return jsonify(shown(job))


@routes.get("/<identity>/result")
@needs("read")
@schemas.answers(routes, {200: schemas.MEDIA, 206: schemas.MEDIA, 304: "Not modified."})
def send_result(identity: str) -> Response:
    """Download a finished job's result."""
    job = jobs.find(identity)
    if not job.result:
        cause = f": {json.loads(job.problem)['detail']}" if job.problem else ""
        raise Conflict(f"the job is {job.state} and has no result{cause}")
    result = json.loads(job.result)
    if not (path := store().blobs.local(result["blob"])):
        raise NotFound("result of job", identity)
    response = send(path.open("rb"), result["mime"], result["name"], result["digest"])
    response.headers["Link"] = f'<{shown(job)["report"]}>; rel="describedby"'
    response.cache_control.private = True
    return response
