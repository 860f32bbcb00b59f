"""The owner's routes for overruling and checking the crowd."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Response
from pydantic import BaseModel, Field

from crowdsift import limits
from crowdsift.service import checking, roster
from crowdsift.web.fields import Cluster, ItemId, PathSlug, Pseudonym, QuestionKey, Strict, TheHub
from crowdsift.web.task_routes import ShownItem

router = APIRouter(prefix="/api/projects/{slug}", tags=["checking"])


class Pin(Strict):
    item: ItemId
    cluster: Cluster | None = Field(description="Null unpins.")


class SetAside(Strict):
    contributor: Pseudonym
    set_aside: bool


class NewAudit(Strict):
    size: int = Field(default=50, ge=1, le=limits.AUDIT_ITEMS)


class Placement(Strict):
    item: ItemId
    cluster: Cluster | None = Field(description="Null for an item that you cannot place.")
    pin: bool = False


class Audit(BaseModel):
    size: int
    judged: int
    wrong: int
    measured_error: float | None
    interval: tuple[float, float] | None = Field(description="Wilson's, at 95%.")
    expected_error: float = Field(description="The model's figure when the sample was drawn.")
    answers: int
    to_place: list[ShownItem]


class KnownAnswer(Strict):
    item: ItemId
    question: QuestionKey
    answer: bool | None = Field(description="Null takes it back.")


class KnownCount(BaseModel):
    key: str
    yes: int
    no: int
    can_check: bool


class Known(BaseModel):
    can_check: bool
    needed: int = Field(description="Known yeses, and as many noes, that a question needs.")
    questions: list[KnownCount]


@router.put("/pins", status_code=204, response_class=Response)
async def pin_item(hub: TheHub, slug: PathSlug, pin: Pin) -> None:
    """Hold an item in a cluster."""
    await checking.pin(hub, slug, pin.item, pin.cluster)


@router.patch("/contributors", status_code=204, response_class=Response)
async def set_aside(hub: TheHub, slug: PathSlug, change: SetAside) -> None:
    """Leave a contributor's answers out of the estimate, or bring them back."""
    await roster.set_aside(hub, slug, change.contributor, change.set_aside)


@router.post("/audit", status_code=201, response_model=Audit)
async def start_audit(hub: TheHub, slug: PathSlug, audit: NewAudit) -> Any:
    """Draw a new random sample to place without seeing the estimate."""
    await checking.start_audit(hub, slug, audit.size)
    return await checking.audit_report(hub, slug)


@router.get("/audit", response_model=Audit)
async def read_audit(hub: TheHub, slug: PathSlug) -> Any:
    """The latest audit: the measured error, and the items still to place."""
    return await checking.audit_report(hub, slug)


@router.put("/audit/placements", response_model=Audit)
async def place_item(hub: TheHub, slug: PathSlug, placement: Placement) -> Any:
    """Say where an item of the sample belongs. Pinning it does not change the measure."""
    await checking.place(hub, slug, placement.item, placement.cluster, placement.pin)
    return await checking.audit_report(hub, slug)


@router.get("/known-answers", response_model=Known)
async def count_known(hub: TheHub, slug: PathSlug) -> Any:
    """How many items can serve as checks, whether given by the owner or settled by the crowd."""
    return await checking.known_report(hub, slug)


@router.put("/known-answers", response_model=Known)
async def give_known(
    hub: TheHub,
    slug: PathSlug,
    given: Annotated[list[KnownAnswer], Body(max_length=limits.KNOWN_ANSWERS_PER_REQUEST)],
) -> Any:
    """Give the right answers for some items, to check contributors with."""
    await checking.set_known(hub, slug, [(k.item, k.question, k.answer) for k in given])
    return await checking.known_report(hub, slug)
