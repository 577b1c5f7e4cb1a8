"""Asking OpenStreetMap through osmnx, for a whole answer within a stated time."""

import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any
from urllib.parse import urlparse

from ridekit.checks import InputError
from ridekit.folders import cache_home

PATIENCE_S = 600
DATED_QUERY_S = 900  # Overpass is several times slower on a past date than on today's map


@contextmanager
def openstreetmap(what: str, *, as_of: str | None = None, **ours: Any) -> Iterator[ModuleType]:
    """osmnx, set to use ridekit's cache, the map of the day `as_of` and `ours`. The user's settings come back after.

    A partial answer, or a server that stays busy for `PATIENCE_S`, is an error that names `what`, and is never cached.
    """
    import osmnx

    settings = vars(osmnx.settings)
    before = settings.copy()
    settings.update(ours, cache_folder=cache_home() / "osmnx")
    settings["requests_kwargs"] = before["requests_kwargs"] | {"hooks": {"response": _Replies().check}}
    if as_of:
        settings["overpass_settings"] = f'[out:json][timeout:{{timeout}}][date:"{as_of}T00:00:00Z"]{{maxsize}}'
        settings["requests_timeout"] = max(before["requests_timeout"], DATED_QUERY_S)
    try:
        yield osmnx
    except (OSError, TypeError, ValueError) as error:
        raise InputError(
            f"{what} could not be downloaded from OpenStreetMap ({error!s:.200}). "
            "Check the name and the connection, and try again later."
        ) from None
    finally:
        settings.update(before)


class _Replies:
    """Sees each reply before osmnx does, which takes a partial answer for a whole one and retries without end."""

    _busy_since: float | None = None
    _told = -30.0

    def check(self, reply: Any, **_: Any) -> None:
        url = urlparse(reply.url)
        if url.path.endswith("/status"):
            if "Rate limit" in reply.text and not re.search(r"available now|Rate limit: 0\b", reply.text):
                self._wait(f"{url.hostname} has no free slot")
        elif reply.status_code in (429, 504):
            self._wait(f"{url.hostname} is busy (HTTP {reply.status_code})")
        else:
            reply.raise_for_status()
            self._busy_since = None
            if b'"remark"' in reply.content and isinstance(answer := reply.json(), dict) and "remark" in answer:
                raise OSError(f"{url.hostname} sent only a part of the answer: {answer['remark']}")

    def _wait(self, reason: str) -> None:
        now = time.monotonic()
        self._busy_since = self._busy_since or now
        left_s = PATIENCE_S - (now - self._busy_since)
        if left_s <= 0:
            raise TimeoutError(f"{reason}, still, after {PATIENCE_S // 60} minutes of waiting")
        if now - self._told >= 30:
            print(f"{reason}. Waiting, for up to {left_s / 60:.0f} more minutes.", file=sys.stderr, flush=True)
            self._told = now
