"""The owner's routes for watching a project."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from crowdsift.service import insight, placements, roster
from crowdsift.service.published import ItemOrder
from crowdsift.web import insight_schemas as schemas
from crowdsift.web.fields import Cluster, ItemId, Limit, Offset, PathSlug, TheHub

router = APIRouter(prefix="/api/projects/{slug}", tags=["estimates"])


@router.get("/estimate", response_model=schemas.Estimate)
async def read_estimate(hub: TheHub, slug: PathSlug) -> Any:
    """The latest estimate: expected error, clusters and advice."""
    return await insight.overview(hub, slug)


@router.post("/estimate", response_model=schemas.Estimate)
async def refit(hub: TheHub, slug: PathSlug) -> Any:
    """Refit on every answer committed so far, and return when that is published."""
    await insight.refit_now(hub, slug)
    return await insight.overview(hub, slug)


@router.get("/estimates", response_model=list[schemas.PastEstimate])
async def estimate_history(hub: TheHub, slug: PathSlug) -> Any:
    """Oldest first, thinned evenly to at most 500."""
    return await insight.history(hub, slug)


@router.get("/forecast", response_model=schemas.Forecast)
async def forecast(
    hub: TheHub, slug: PathSlug, target_error: Annotated[float | None, Query(gt=0, lt=1)] = None
) -> Any:
    """How many more answers an error needs. 409 until the answers tell the clusters apart."""
    return await insight.cost_to_target(hub, slug, target_error)


@router.get("/theory", response_model=schemas.Theory)
async def theory(hub: TheHub, slug: PathSlug, offset: Offset = 0, limit: Limit = 50) -> Any:
    """The paper's ρ*, lower bounds and a page of items' divergences, for the fitted model."""
    return await insight.theory(hub, slug, offset, limit)


@router.get("/items", response_model=schemas.ItemPage)
async def list_items(
    hub: TheHub,
    slug: PathSlug,
    cluster: Annotated[Cluster | None, Query()] = None,
    order: ItemOrder = "added",
    offset: Offset = 0,
    limit: Limit = 50,
) -> Any:
    """A page of items. By cluster or by certainty, it lists those of the latest estimate."""
    return await placements.page_of_items(hub, slug, cluster, order, offset, limit)


@router.get("/item", response_model=schemas.ExplainedItem)
async def explain_item(hub: TheHub, slug: PathSlug, id: Annotated[ItemId, Query()]) -> Any:
    """An item's answers, and why it is where it is."""
    return await placements.explain(hub, slug, id)


@router.get("/contributors", response_model=schemas.ContributorPage)
async def list_contributors(
    hub: TheHub,
    slug: PathSlug,
    order: roster.ContributorOrder = "least_reliable",
    offset: Offset = 0,
    limit: Limit = 50,
) -> Any:
    """A page of contributors. Those not yet judged come last."""
    return await roster.page_of_contributors(hub, slug, order, offset, limit)
