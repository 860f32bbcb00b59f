"""A bare HTTP/1.1 client for load. A full one costs more for each request than the server does."""

import asyncio
import json
import ssl
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import httptools

_TIMEOUT_SECONDS = 30


class Reply(NamedTuple):
    status: int  # 0 if the connection failed
    body: bytes
    retry_after: float


class _Line(asyncio.Protocol):
    """One connection, with one request on it at a time."""

    transport: asyncio.Transport

    def __init__(self) -> None:
        self._parser = httptools.HttpResponseParser(self)
        self._reply: asyncio.Future[Reply] | None = None
        self._body, self._retry_after = b"", 0.0

    def send(self, request: bytes) -> asyncio.Future[Reply]:
        self._reply = asyncio.get_running_loop().create_future()
        self._body, self._retry_after = b"", 0.0
        self.transport.write(request)
        return self._reply

    def connection_made(self, transport: Any) -> None:
        self.transport = transport

    def data_received(self, data: bytes) -> None:
        try:
            self._parser.feed_data(data)
        except httptools.HttpParserError:
            self.transport.abort()

    def on_header(self, name: bytes, value: bytes) -> None:
        if name.lower() == b"retry-after" and value.isdigit():
            self._retry_after = float(value)

    def on_body(self, body: bytes) -> None:
        self._body += body

    def on_message_complete(self) -> None:
        self._finish(self._parser.get_status_code())
        if not self._parser.should_keep_alive():
            self.transport.close()

    def connection_lost(self, exc: Exception | None) -> None:
        self._finish(0)

    def _finish(self, status: int) -> None:
        if self._reply and not self._reply.done():
            self._reply.set_result(Reply(status, self._body, self._retry_after))


class Wire:
    """Connections to one server, opened as needed and kept."""

    def __init__(self, url: str, token: str | None = None) -> None:
        parts = urlsplit(url)
        self._tls = ssl.create_default_context() if parts.scheme == "https" else None
        self._address = parts.hostname or "", parts.port or (443 if self._tls else 80)
        self._prefix = parts.path.rstrip("/")
        self._headers = f" HTTP/1.1\r\nHost: {parts.netloc}\r\n"
        self._headers += f"Authorization: Bearer {token}\r\n" if token else ""
        self._idle: list[_Line] = []

    async def get(self, path: str) -> Reply:
        return await self._send(f"GET {self._prefix}{path}{self._headers}\r\n")

    async def post(self, path: str, value: object) -> Reply:
        body = json.dumps(value)
        return await self._send(
            f"POST {self._prefix}{path}{self._headers}Content-Type: application/json\r\n"
            f"Content-Length: {len(body)}\r\n\r\n{body}"
        )

    async def _send(self, request: str) -> Reply:
        while self._idle and self._idle[-1].transport.is_closing():
            self._idle.pop()
        line = self._idle.pop() if self._idle else None
        try:
            async with asyncio.timeout(_TIMEOUT_SECONDS):
                if line is None:
                    loop = asyncio.get_running_loop()
                    _, line = await loop.create_connection(_Line, *self._address, ssl=self._tls)
                reply = await line.send(request.encode())
        except OSError:
            if line:
                line.transport.abort()
            return Reply(0, b"", 0)
        self._idle.append(line)
        return reply

    def close(self) -> None:
        for line in self._idle:
            line.transport.close()
