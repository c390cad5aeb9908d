"""`python -m homeassistant`, but with an HTTP client that resolves no names.

The stock resolver listens for mDNS on every interface, even without default_config,
and no setting turns that off.
"""

import errno
import socket
import sys
from unittest.mock import patch

from aiohttp.abc import AbstractResolver, ResolveResult
from homeassistant.__main__ import main


class NoResolver(AbstractResolver):
    """Knows no host."""

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        """Refuse."""
        raise OSError(errno.ENETUNREACH, "This Home Assistant stays offline")

    async def close(self) -> None:
        """Release nothing."""

    real_close = close


if __name__ == "__main__":
    with patch(
        "homeassistant.helpers.aiohttp_client._async_make_resolver",
        return_value=NoResolver(),
    ):
        sys.exit(main())
