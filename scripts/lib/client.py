"""Home Assistant's REST and WebSocket APIs, as the demo and the tests use them."""

import asyncio
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import aiohttp

DOMAIN = "ti_led_driver"
FLOWS = "/api/config/config_entries/flow"


class ApiError(Exception):
    """Home Assistant refused a request."""


def _answers(form: Iterable[Any], wanted: Mapping[str, object]) -> dict[str, Any]:
    """Fill in a form: what is wanted, and otherwise what the form suggests."""
    answers: dict[str, Any] = {}
    for field in form:
        name = field["name"]
        suggested = field.get("description", {}).get("suggested_value")
        if (value := wanted.get(name, suggested)) is not None:
            answers[name] = value
    return answers


class Client:
    """A client for a Home Assistant that trusts loopback."""

    def __init__(self, session: aiohttp.ClientSession, url: str) -> None:
        self._session = session
        self._client_id = f"{url}/"
        self._token: str | None = None

    @property
    def logged_in(self) -> bool:
        """Whether `log_in` has succeeded."""
        return self._token is not None

    async def log_in(self) -> None:
        """Get an access token, which lasts half an hour."""
        login = await self.request(
            "POST",
            "/auth/login_flow",
            json={
                "client_id": self._client_id,
                "redirect_uri": self._client_id,
                "handler": ["trusted_networks", None],
            },
        )
        tokens = await self.request(
            "POST",
            "/auth/token",
            data={
                "client_id": self._client_id,
                "grant_type": "authorization_code",
                "code": login["result"],
            },
        )
        self._token = tokens["access_token"]

    async def request(self, method: str, path: str, **body: Any) -> Any:
        """Make a REST request and return the decoded answer."""
        headers = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        async with self._session.request(method, path, headers=headers, **body) as got:
            if not got.ok:
                raise ApiError(f"{method} {path}: {await got.text()}")
            return await got.json()

    async def command(self, kind: str, **fields: object) -> Any:
        """Send one WebSocket command and return its result."""
        async with self._session.ws_connect("/api/websocket", max_msg_size=0) as socket:
            await socket.receive_json()
            await socket.send_json({"type": "auth", "access_token": self._token})
            await socket.receive_json()
            await socket.send_json({"id": 1, "type": kind, **fields})
            answer = await socket.receive_json()
        if not answer["success"]:
            raise ApiError(f"{kind} {fields}: {answer['error']}")
        return answer["result"]

    async def call(self, action: str, entity_id: str, **data: object) -> None:
        """Perform an action of the entity's own domain."""
        await self.command(
            "call_service",
            domain=entity_id.partition(".")[0],
            service=action,
            service_data=data,
            target={"entity_id": entity_id},
        )

    async def state(self, entity_id: str) -> Any:
        """Return an entity's state object."""
        return await self.request("GET", f"/api/states/{entity_id}")

    async def wait_for(self, entity_id: str, accept: Callable[[str], bool]) -> str:
        """Return the entity's state as soon as it is accepted."""
        for _ in range(300):
            if accept(state := str((await self.state(entity_id))["state"])):
                return state
            await asyncio.sleep(0.1)
        raise ApiError(f"{entity_id} is still {state}")

    async def add_simulated_chip(
        self, chip: str, address: str, **wiring: object
    ) -> dict[str, str]:
        """Go through the config flow, and return the new entity ids by key."""
        wanted: dict[str, object] = {
            "chip": chip,
            "bus": "simulated",
            "address": address,
        }
        wanted |= {"setup": "full", **wiring}
        asked: set[str] = set()
        step = await self.request("POST", FLOWS, json={"handler": DOMAIN})
        while step["type"] == "form" and not step["errors"]:
            answers = _answers(step["data_schema"], wanted)
            asked.update(answers)
            step = await self.request(
                "POST", f"{FLOWS}/{step['flow_id']}", json=answers
            )
        if step["type"] != "create_entry" or step["result"]["state"] != "loaded":
            raise ApiError(f"Could not add the {chip}: {step}")
        if unused := wanted.keys() - asked:
            raise ApiError(f"The {chip}'s forms have no {', '.join(sorted(unused))}")

        entry_id = step["result"]["entry_id"]
        return {
            entity["unique_id"].removeprefix(f"{entry_id}_"): entity["entity_id"]
            for entity in await self.command("config/entity_registry/list")
            if entity["config_entry_id"] == entry_id
        }
