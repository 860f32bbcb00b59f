"""Contributors' routes: tasks and answers, by link or in a paid panel."""

from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from crowdsift.service import briefing, insight, panel
from crowdsift.service.grids import Grid
from crowdsift.service.orders import Ask, Submit
from crowdsift.web.fields import Filled, Name, OpaqueIds, Pseudonym, Slug, Strict, TheHub, hub_of

router = APIRouter(tags=["contributors"])


class ShownQuestion(BaseModel):
    key: str
    text: str


class ShownItem(BaseModel):
    id: str
    text: str | None
    image_url: str | None = Field(description="One that starts with / is on this server.")


class ShownGrid(BaseModel):
    question: ShownQuestion
    items: list[ShownItem]


class Task(ShownGrid):
    task_id: str
    expires_at: datetime


class GotTask(BaseModel):
    status: Literal["task"]
    task: Task


class Wait(BaseModel):
    status: Literal["wait"]
    retry_after: int = Field(description="Seconds.")


class Done(BaseModel):
    status: Literal["done"]
    reason: Literal["budget", "target", "closed", "exhausted"]


class Answer(Strict):
    task_id: Name
    yes: OpaqueIds
    skipped: OpaqueIds | None = None


class Recorded(BaseModel):
    recorded: int


@router.get("/next-task", response_model=GotTask | Wait | Done)
async def next_task(
    request: Request,
    project: Annotated[Slug, Query()],
    contributor: Annotated[Pseudonym | None, Query()] = None,
) -> JSONResponse:
    """The contributor's open task, or a new one. Without `contributor`, the visitor is new."""
    hub = hub_of(request)
    name = contributor if contributor and contributor.strip() else None
    outcome = await hub.desks.ask(project, Ask(name, request.scope["address"]))
    if isinstance(outcome, Grid):
        return JSONResponse({"status": "task", "task": outcome.view(hub.public_url)})
    if outcome.reason == "wait":
        return JSONResponse({"status": "wait", "retry_after": 2})
    return JSONResponse({"status": "done", "reason": outcome.reason})


@router.post("/answer", response_model=Recorded)
async def answer(request: Request, given: Answer) -> JSONResponse:
    """Record a task: every item in neither list is a no. It is safe to send again.

    404 for an unknown task, 422 for an id from outside it, and 410 if it is late and the budget
    has no room.
    """
    order = Submit(given.task_id, given.yes, given.skipped or [])
    return JSONResponse({"recorded": await hub_of(request).desks.submit(order)})


class Example(BaseModel):
    id: str
    question: str
    answer: bool
    image_url: str


class Briefing(BaseModel):
    title: str
    instructions: str | None
    examples: list[Example]
    panel: bool
    language: str
    direction: Literal["ltr", "rtl"]
    messages: dict[str, str]


@router.get("/briefing", response_model=Briefing)
async def read_briefing(request: Request, hub: TheHub, project: Annotated[Slug, Query()]) -> Any:
    """Instructions, examples, and the task page's words in the visitor's language."""
    return await briefing.briefing(hub, project, request.headers.get("accept-language", ""))


class PanelVisit(Strict):
    project: Slug
    contributor: Annotated[Pseudonym, Filled]
    study_id: Pseudonym | None = None
    session_id: Pseudonym | None = None
    consent: bool = False


class PanelStep(BaseModel):
    status: Literal["consent", "task", "wait", "completed", "screened_out", "incomplete", "full"]
    tasks: int
    done: int
    consent_text: str | None = None
    task: Task | None = None
    retry_after: int | None = None
    code: str | None = None
    redirect: str | None = None


@router.post("/panel", response_model=PanelStep, response_model_exclude_unset=True)
async def panel_step(request: Request, hub: TheHub, visit: PanelVisit) -> Any:
    """A paid contributor's progress, and their next task or their completion code."""
    return await panel.step(hub, panel.Visit(**visit.model_dump()), request.scope["address"])


class Health(BaseModel):
    status: Literal["ok"]
    estimator: Literal["running", "stuck", "absent"]


@router.get("/healthz", tags=["operations"])
async def healthz(hub: TheHub) -> Health:
    """200 when tasks can be served, which they can without an estimator."""
    return Health(status="ok", estimator=(await insight.service_health(hub)).status)
