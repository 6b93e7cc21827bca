"""Reading the address of a request."""

import re
from datetime import datetime, timedelta

from starlette.exceptions import HTTPException
from starlette.requests import Request

from steplift.base.errors import StepliftError
from steplift.base.moments import EXAMPLES
from steplift.tables.asked import is_bare_date, typed_moment
from steplift.views.reader import NEVER
from steplift.views.web.blocks import Selection


def path_of(request: Request) -> str:
    """The path of a request as it was sent, without the leading slash."""
    return str(request.scope["raw_path"].decode("latin-1")).removeprefix("/")


def page_number(request: Request, count: int) -> int:
    """The page number that a request asks for. Any but 1 to `count` gets status 404."""
    given = request.query_params.get("page", "1")
    if not re.fullmatch("[0-9]{1,12}", given) or not 1 <= int(given) <= count:
        raise HTTPException(404, f"there is no page {given!r}: the pages go from 1 to {count}")
    return int(given)


def view_of(request: Request) -> Selection:
    """The date, asset and period that a request's parameters select. Bad dates get status 400."""
    given = {
        name: request.query_params.get(name, "").strip() for name in ("at", "asset", "from", "to")
    }
    at, since, until = (_moment(given[name]) for name in ("at", "from", "to"))
    if until and is_bare_date(given["to"]):
        until += min(timedelta(days=1), NEVER - until)  # The last day is included.
    if since and until and until <= since:
        raise HTTPException(400, f"the date {given['to']} is before {given['from']}; swap them")
    return Selection(at, given["asset"], (since, until), tuple(p for p in given.items() if p[1]))


def _moment(given: str) -> datetime | None:
    """A date or time that a user typed, or None if it is blank. A bad one gets status 400."""
    try:
        return typed_moment(given) if given else None
    except StepliftError as error:
        raise HTTPException(400, error.cause) from None
    except ValueError:
        raise HTTPException(400, f"{given!r} is not a date or time; try {EXAMPLES}") from None
