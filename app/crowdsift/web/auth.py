"""The owner's guard: a bearer token, or the dashboard's session cookie with its CSRF token."""

import hmac
from collections import deque
from typing import Annotated

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field

from crowdsift import limits
from crowdsift.service.access import SESSION_LIFETIME, Access
from crowdsift.web.fields import Strict
from crowdsift.web.problems import failure
from crowdsift.web.throttle import Buckets

_COOKIE = "crowdsift_session"
_WRONG_SIGN_INS_A_MINUTE, _WRONG_TOKENS_A_MINUTE = 10, 30

router = APIRouter(tags=["signing in"])


def is_guarded(path: str) -> bool:
    return path.startswith("/api/") or path == "/metrics"


def _too_many(wait: float) -> Response:
    return failure(429, "Too many wrong tokens. Wait a minute, then try again.", wait)


class Guard:
    def __init__(self, access: Access) -> None:
        self.access = access
        self.sign_ins = Buckets(_WRONG_SIGN_INS_A_MINUTE)
        self._guesses = Buckets(_WRONG_TOKENS_A_MINUTE)
        self._recent_wrong: deque[int] = deque(maxlen=16)

    def has_token(self, request: Request, address: str) -> bool:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer" or self._guesses.wait(address):
            return False
        if self.access.is_token(token.strip()):
            return True
        # A script with an outdated token is not guessing.
        if hash(token) not in self._recent_wrong:
            self._recent_wrong.append(hash(token))
            self._guesses.spend(address)
        return False

    async def refusal(self, request: Request, address: str) -> Response | None:
        """None if the request is the owner's."""
        if request.headers.get("authorization", "").lower().startswith("bearer"):
            if wait := self._guesses.wait(address):
                return _too_many(wait)
            if self.has_token(request, address):
                return None
            return failure(401, "That is not the owner's token. `crowdsift serve` shows it.")
        cookie = await self.session(request)
        if cookie is None:
            return failure(401, "Send the owner's token as `Authorization: Bearer TOKEN`.")
        return None if request.method in ("GET", "HEAD") else self.forgery(request, cookie)

    async def session(self, request: Request) -> str | None:
        cookie = request.cookies.get(_COOKIE)
        return cookie if cookie and await self.access.is_session(cookie) else None

    def forgery(self, request: Request, cookie: str) -> Response | None:
        sent = request.headers.get("x-csrf-token", "").encode()
        if hmac.compare_digest(sent, self.access.csrf_token(cookie).encode()):
            return None
        return failure(403, "The X-CSRF-Token header is missing or wrong. Reload the page.")


class SignIn(Strict):
    token: Annotated[str, Field(max_length=limits.TOKEN_CHARS)]


class Session(BaseModel):
    csrf_token: str | None = Field(description="For the X-CSRF-Token header. Null if signed out.")


def _set_cookie(request: Request, response: Response, value: str, seconds: float) -> None:
    secure = request.headers.get("origin", request.url.scheme).startswith("https")
    secure |= request.headers.get("x-forwarded-proto") == "https"
    # With no Path, a browser takes this route's folder, which is right under any sub-path.
    response.set_cookie(
        _COOKIE, value, int(seconds), path=None, secure=secure, httponly=True, samesite="strict"
    )


@router.get("/session")
async def read_session(request: Request) -> Session:
    """Whether this browser is signed in."""
    guard: Guard = request.app.state.guard
    cookie = await guard.session(request)
    return Session(csrf_token=cookie and guard.access.csrf_token(cookie))


@router.post("/session", response_model=Session)
async def sign_in(form: SignIn, request: Request, response: Response) -> Session | Response:
    """Trade the owner's token for an HttpOnly cookie."""
    guard: Guard = request.app.state.guard
    address = request.scope["address"]
    if wait := guard.sign_ins.wait(address):
        return _too_many(wait)
    if not guard.access.is_token(form.token.strip()):
        guard.sign_ins.spend(address)
        return failure(401, "That is not the owner's token. Copy it from the server's terminal.")
    cookie = await guard.access.sign_in()
    _set_cookie(request, response, cookie, SESSION_LIFETIME.total_seconds())
    return Session(csrf_token=guard.access.csrf_token(cookie))


@router.delete("/session", status_code=204)
async def sign_out(request: Request) -> Response:
    """End this browser's session."""
    guard: Guard = request.app.state.guard
    if cookie := await guard.session(request):
        if refusal := guard.forgery(request, cookie):
            return refusal
        await guard.access.sign_out(cookie)
    response = Response(status_code=204)
    _set_cookie(request, response, "", 0)
    return response
