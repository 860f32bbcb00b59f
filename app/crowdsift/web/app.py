"""The web application."""

from importlib.metadata import version

from fastapi import Depends, FastAPI
from fastapi.security import HTTPBearer
from starlette.types import ASGIApp

from crowdsift.service.access import Access
from crowdsift.service.hub import Hub
from crowdsift.settings import Settings
from crowdsift.web import (
    auth,
    checking_routes,
    file_routes,
    insight_routes,
    metrics,
    pages,
    problems,
    project_routes,
    task_routes,
    widget_routes,
)
from crowdsift.web.fields import FAILURES
from crowdsift.web.gate import Gate

PUBLIC = (task_routes, widget_routes, auth, pages)
OWNERS = (project_routes, file_routes, insight_routes, checking_routes, metrics)


def create_app(hub: Hub, settings: Settings, token: str) -> ASGIApp:
    app = FastAPI(
        title="Crowdsift",
        summary="Cluster pictures or texts from a crowd's noisy yes/no clicks.",
        version=version("crowdsift"),
        docs_url=None,
        redoc_url=None,
        # The redirect would be absolute, and wrong behind a proxy.
        redirect_slashes=False,
        responses=FAILURES,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.hub = hub
    app.state.guard = auth.Guard(Access(hub.database, token))
    problems.install(app)
    for module in PUBLIC:
        app.include_router(module.router)
    # This only describes the guard in OpenAPI. The gate enforces it, by path.
    described = Depends(HTTPBearer(auto_error=False, description="The owner's token."))
    for module in OWNERS:
        app.include_router(module.router, dependencies=[described])
    app.add_middleware(Gate, settings=settings, guard=app.state.guard)
    return app
