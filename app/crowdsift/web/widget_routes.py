"""The widget's routes, and the check that a host's server makes."""

import json
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from crowdsift.service import challenge
from crowdsift.web.fields import Name, OpaqueIds, Slug, Strict, TheHub
from crowdsift.web.task_routes import ShownGrid

router = APIRouter(tags=["widget"])


class Start(Strict):
    project: Slug


class GridAnswer(Strict):
    challenge: Name
    step: Annotated[int, Field(ge=0, le=100)]
    yes: OpaqueIds
    skipped: OpaqueIds = Field(default=[])


class Step(BaseModel):
    status: Literal["grid", "passed", "failed"]
    challenge: str | None = None
    step: int | None = None
    grid: ShownGrid | None = None
    token: str | None = None
    expires_in: float | None = None


@router.post("/widget/challenge", response_model=Step, response_model_exclude_unset=True)
async def start_challenge(request: Request, hub: TheHub, start: Start) -> Any:
    """The first grid of a challenge. 403 from an origin that the project does not allow."""
    origin = request.headers.get("origin")
    return await challenge.start(hub, start.project, origin, request.scope["address"])


@router.post("/widget/answer", response_model=Step, response_model_exclude_unset=True)
async def answer_challenge(request: Request, hub: TheHub, given: GridAnswer) -> Any:
    """Answer a grid, and get the next one, a token or a refusal. It is safe to send again."""
    address = request.scope["address"]
    return await challenge.answer(
        hub, given.challenge, given.step, given.yes, given.skipped, address
    )


class Verification(BaseModel):
    success: bool
    challenge_ts: str | None = None
    hostname: str | None = None
    checked: bool | None = Field(None, description="False if too few items were known to check.")
    error_codes: list[str] | None = Field(None, alias="error-codes")


_FIELDS = {name: {"type": "string"} for name in ("secret", "response", "remoteip")}
_KINDS = ("application/x-www-form-urlencoded", "multipart/form-data", "application/json")
_BODY = {
    "content": {kind: {"schema": {"type": "object", "properties": _FIELDS}} for kind in _KINDS}
}


@router.api_route("/siteverify", methods=["GET"], include_in_schema=False)
@router.post(
    "/siteverify",
    response_model=Verification,
    response_model_exclude_unset=True,
    openapi_extra={"requestBody": _BODY},
)
async def siteverify(request: Request, hub: TheHub) -> Any:
    """Check a token as with reCAPTCHA. It is 200 either way. A token works once, for 120 s."""
    # Some reCAPTCHA libraries send the fields in the query, and some by GET.
    fields: dict[str, Any] = dict(request.query_params)
    try:
        if "json" in request.headers.get("content-type", ""):
            fields |= {**json.loads(await request.body() or "{}")}
        else:
            async with request.form(max_files=2, max_fields=20) as form:
                fields |= form
    except (ValueError, TypeError, RecursionError, HTTPException):
        return challenge.refusal("bad-request")
    secret, token = fields.get("secret") or "", fields.get("response") or ""
    if not isinstance(secret, str) or not isinstance(token, str):
        return challenge.refusal("bad-request")
    return await challenge.verify(hub, secret, token)
