"""The owner's routes for files in and files out."""

from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field

from crowdsift.files.items import ItemColumns
from crowdsift.files.layouts import AnswerColumns
from crowdsift.files.writing import Format
from crowdsift.service import briefing, exporting, importing
from crowdsift.web.fields import Name, PathSlug, Prose, QuestionKey, TheHub
from crowdsift.web.uploads import documented, only, received

router = APIRouter(prefix="/api/projects/{slug}", tags=["files"])

Column = Annotated[
    Prose | None, Field(description="A column's name, if it is not recognised. Empty for none.")
]
_TEXT = {"type": ["string", "null"]}
_ITEM_LIST = {
    "type": "array",
    "items": {
        "type": "object",
        "required": ["id"],
        "properties": {"id": {"type": "string"}, "text": _TEXT, "image_url": _TEXT},
    },
}
_MEDIA = {"csv": "text/csv", "jsonl": "application/x-ndjson", "zip": "application/zip"}


class ItemOptions(BaseModel):
    id_column: Column = None
    text_column: Column = None
    image_column: Column = None
    encoding: Name | None = None


class AnswerOptions(BaseModel):
    item_column: Column = None
    question_column: Column = None
    contributor_column: Column = None
    answer_column: Column = None
    encoding: Name | None = None
    single_choice: bool = Field(default=False, description="Read the answers as labels.")
    question: QuestionKey | None = Field(default=None, description="For a file that names none.")
    add_missing: bool = Field(default=False, description="Create unknown items and questions.")
    dry_run: bool = Field(default=False, description="Only read the file, and show a preview.")


class ExampleOptions(BaseModel):
    question: QuestionKey
    answer: bool


class ItemsImported(BaseModel):
    added: int
    updated: int
    items: int
    notes: list[str]


class Preview(BaseModel):
    columns: list[str]
    rows: list[list[str]]


class AnswersImported(BaseModel):
    read: int
    added: int
    repeated: int = Field(description="The contributor had already answered that pair.")
    left_out: int = Field(description="Rows that were rejected or had no answer.")
    items_added: int
    notes: list[str]
    preview: Preview


@router.post(
    "/items", response_model=ItemsImported, openapi_extra=documented(ItemOptions, _ITEM_LIST)
)
async def add_items(request: Request, hub: TheHub, slug: PathSlug) -> Any:
    """A JSON list, or tables, pictures and zips of pictures. A known id updates its item.

    All or nothing. If the columns are unclear, the 422 carries a `preview` to choose from.
    """
    await hub.project(slug)
    async with received(request, ItemOptions) as (sources, options):
        return await importing.import_items(hub, slug, sources, ItemColumns(**options.model_dump()))


@router.post("/answers", response_model=AnswersImported, openapi_extra=documented(AnswerOptions))
async def import_answers(request: Request, hub: TheHub, slug: PathSlug) -> Any:
    """Import a table of answers, all or nothing. Importing a file twice adds nothing."""
    await hub.project(slug)
    async with received(request, AnswerOptions) as (sources, options):
        fields = options.model_dump()
        choices = {name: fields.pop(name) for name in ("question", "add_missing", "dry_run")}
        chosen = importing.AnswerOptions(AnswerColumns(**fields), **choices)
        return await importing.import_answers(hub, slug, only(sources), chosen)


@router.post(
    "/examples", status_code=204, response_class=Response, openapi_extra=documented(ExampleOptions)
)
async def add_example(request: Request, hub: TheHub, slug: PathSlug) -> None:
    """A picture that shows contributors a yes or a no. /briefing lists them."""
    async with received(request, ExampleOptions) as (sources, options):
        await briefing.add_example(hub, slug, options.question, options.answer, only(sources))


@router.delete("/examples/{example}", status_code=204, response_class=Response)
async def remove_example(
    hub: TheHub, slug: PathSlug, example: Name, question: Annotated[QuestionKey, Query()]
) -> None:
    """Stop showing an example for a question."""
    await briefing.remove_example(hub, slug, question, example)


def _download(chunks: AsyncIterator[bytes], name: str, form: str) -> StreamingResponse:
    disposition = {"Content-Disposition": f'attachment; filename="{name}.{form}"'}
    return StreamingResponse(chunks, media_type=_MEDIA[form], headers=disposition)


@router.get("/results", response_class=StreamingResponse)
async def export_results(hub: TheHub, slug: PathSlug, format: Format = "csv") -> StreamingResponse:
    """`item,cluster,confidence,difficulty,answers`, and `name` once a cluster is named."""
    return _download(await exporting.results(hub, slug, format), f"{slug}-results", format)


@router.get("/answers", response_class=StreamingResponse)
async def export_answers(hub: TheHub, slug: PathSlug, format: Format = "csv") -> StreamingResponse:
    """`item,question,contributor,answer,created_at,strategy,set_aside`."""
    return _download(await exporting.every_answer(hub, slug, format), f"{slug}-answers", format)


@router.get("/contributors/export", response_class=StreamingResponse)
async def export_contributors(
    hub: TheHub, slug: PathSlug, format: Format = "csv"
) -> StreamingResponse:
    """Each contributor's tasks, time and reliability."""
    chunks = await exporting.every_contributor(hub, slug, format)
    return _download(chunks, f"{slug}-contributors", format)


@router.get("/pictures", response_class=StreamingResponse)
async def export_pictures(hub: TheHub, slug: PathSlug) -> StreamingResponse:
    """A zip of the uploaded pictures, with a folder for each cluster."""
    return _download(await exporting.sorted_pictures(hub, slug), f"{slug}-pictures", "zip")
