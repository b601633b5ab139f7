"""A workshop: many visitors on loopback, each with a roof and a consumption of their own.

They speak Streamlit's protocol directly, because thirty browsers would measure the browsers.
"""

import asyncio
import random
import statistics
import time
from dataclasses import dataclass, field
from urllib.parse import urlencode

import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState

from tools import driver
from urbanpv_core import Town
from urbanpv_core.i18n import Texts
from urbanpv_core.vocabulary import LEVEL_RANGES

_ERROR_ALERT = 1


@dataclass
class Visitor:
    socket: websockets.ClientConnection
    query: str
    widget_ids: dict[str, str] = field(default_factory=dict)
    states: dict[str, WidgetState] = field(default_factory=dict)
    errors: int = 0

    def set(self, key: str, **value: object) -> None:
        self.states[key] = WidgetState(id=self.widget_ids[key], **value)  # type: ignore[arg-type]

    async def rerun(self) -> str:
        """All the text that the page then shows."""
        request = BackMsg()
        request.rerun_script.query_string = self.query
        request.rerun_script.widget_states.widgets.extend(self.states.values())
        await self.socket.send(request.SerializeToString())
        texts: list[str] = []
        while True:
            message = ForwardMsg.FromString(
                bytes(await asyncio.wait_for(self.socket.recv(decode=False), 120))
            )
            if message.HasField("script_finished"):
                return " ".join(texts).replace("\\", "")
            element, block = message.delta.new_element, message.delta.add_block
            kind = element.WhichOneof("type")
            self.errors += kind == "exception" or (kind == "alert" and element.alert.format == _ERROR_ALERT)
            texts.append(element.markdown.body)
            if widget_id := getattr(getattr(element, kind) if kind else block.expandable, "id", ""):
                self.widget_ids[widget_id.split("-", 2)[-1]] = widget_id


async def _visit(
    url: str, town: Town, number: int, seconds: float, pause: float
) -> tuple[list[float], int, int]:
    """The waits, the errors seen, and the answers that were not this visitor's own."""
    rng, t = random.Random(number), Texts()
    building_id, kwh = (
        town.ids[town.usable[number % 10]],
        2000 + 100 * number,
    )  # Three visitors share each roof.
    await asyncio.sleep(rng.uniform(0, pause))
    async with websockets.connect(
        url.replace("http", "ws") + "/_stcore/stream", max_size=None, proxy=None
    ) as socket:
        visitor = Visitor(socket, urlencode({"roof": building_id, "lang": "en"}))
        steps = [None, ("more", {"bool_value": True}), ("my_annual_demand_kwh", {"string_value": str(kwh)})]
        waits, foreign, end = [], 0, time.monotonic() + seconds
        while (start := time.monotonic()) < end:
            settled = not steps
            if steps and (step := steps.pop(0)):
                visitor.set(step[0], **step[1])
            elif settled:
                name = rng.choice(["price_level", "cost_level"])
                low, high = (round(100 * limit) for limit in LEVEL_RANGES[name])
                visitor.set(name, double_array_value={"data": [rng.randrange(low, high + 1, 5)]})
            text = await visitor.rerun()
            waits.append(time.monotonic() - start)
            foreign += building_id not in text or (
                settled and t("card.basis.kwh", demand=t.energy(kwh)) not in text
            )
            await asyncio.sleep(max(start + pause - time.monotonic(), 0))
        return waits, visitor.errors, foreign


def workshop(town: Town, visitors: int = 30, seconds: float = 120, pause: float = 5) -> dict[str, float]:
    async def everyone(url: str) -> list[tuple[list[float], int, int]]:
        await _visit(url, town, 0, 5, 1)  # The presenter has opened the town.
        return await asyncio.gather(
            *(_visit(url, town, number, seconds, pause) for number in range(visitors))
        )

    assert town.folder is not None
    with driver.served(town.folder) as url:
        visits = asyncio.run(everyone(url))
    waits = [wait for visit in visits for wait in visit[0]]
    return {
        "answers": len(waits),
        "errors": sum(visit[1] for visit in visits),
        "not their own": sum(visit[2] for visit in visits),
        "median s": statistics.median(waits),
        "95th percentile s": statistics.quantiles(waits, n=20)[-1],
    }
