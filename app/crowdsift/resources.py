"""Internal. Where the frontend and the migrations are: inside a wheel, or beside a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_CHECKOUT = _PACKAGE.parent.parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _CHECKOUT

FRONTEND = _ROOT / "frontend"
MIGRATIONS = _ROOT / "migrations"
