"""The owner's routes for projects."""

from typing import Any

from fastapi import APIRouter, Response

from crowdsift.service import briefing, managing
from crowdsift.web.fields import PathSlug, TheHub
from crowdsift.web.project_schemas import NewProject, Project, ProjectChange
from crowdsift.web.task_routes import Task

router = APIRouter(prefix="/api/projects", tags=["projects"])


@router.get("", response_model=list[Project])
async def list_projects(hub: TheHub) -> Any:
    """The newest first."""
    return await managing.every(hub)


@router.post("", status_code=201, response_model=Project)
async def create_project(hub: TheHub, project: NewProject) -> Any:
    """The project is open at once."""
    return await managing.create(hub, project.model_dump())


@router.get("/{slug}", response_model=Project)
async def read_project(hub: TheHub, slug: PathSlug) -> Any:
    """The settings, the state, and counts that agree with the exports."""
    return await managing.read(hub, slug)


@router.patch("/{slug}", response_model=Project)
async def change_project(hub: TheHub, slug: PathSlug, change: ProjectChange) -> Any:
    """Change settings, pause, resume or close, add or retire questions, or name clusters."""
    return await managing.change(hub, slug, change.model_dump(exclude_unset=True))


@router.delete("/{slug}", status_code=204, response_class=Response)
async def delete_project(hub: TheHub, slug: PathSlug) -> None:
    """Delete it for good, with its items, pictures and answers."""
    await managing.delete(hub, slug)


@router.get("/{slug}/preview", response_model=Task)
async def preview_task(hub: TheHub, slug: PathSlug) -> Any:
    """A task to look at. It costs no budget, and cannot be answered."""
    return await briefing.preview(hub, slug)
