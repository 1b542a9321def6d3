"""What a slider's release costs the server, and a room full of them. Needs Linux, for /proc.

Each visitor speaks the browser's own protocol to a real server on loopback: a hundred Chromiums
would starve the server of the two cores that they share. An update is timed from the release to the
end of the run that it starts. Give a number of seconds to hold the room for another time.
"""

import asyncio
import io
import json
import os
import random
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from itertools import product
from pathlib import Path

import numpy as np
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.harness import show
from tests.browser.driver import ROOT, serve

RELEASE = "cb154da"
COMMAND = [sys.executable, "-m", "netsurv_core.cli"]
VISITORS, SECONDS, PAUSE = 100, 60, 5.0
RANGES = {"reallocate": (-50, 50), "inflate": (-50, 100)}
VALUES_TIMED = range(1, 51)


class Student:
    """Works this version's live sliders, or the last release's plain ones."""

    def __init__(self, socket: ClientConnection, query: str) -> None:
        self.socket, self.query = socket, query
        self.position = {"cause": "official", "reallocate": 0, "inflate": 0}
        self.plain_sliders: dict[str, str] = {}
        self.live_id = self.fragment = ""
        self.said: dict[str, object] = {}
        self.extras: dict[str, bool] = {}
        self.shown: object = None
        self.faults = 0

    async def arrive(self) -> None:
        """Open the page, and fetch the nodes and the tipping points as the browser does."""
        await self._run()
        while missing := [name for name, received in self.extras.items() if not received]:
            self.said["request"] = {"names": missing, "id": random.random()}
            await self._run()
            await asyncio.sleep(0.35)

    async def release(self, slider: str, value: int) -> float:
        self.position[slider] = value
        self.said["release"] = {"position": self.position, "id": random.random()}
        self.shown = None
        seconds = await self._run()
        self.faults += self.shown != self.position
        return seconds

    async def _run(self) -> float:
        request = BackMsg()
        state = request.rerun_script
        state.query_string, state.fragment_id = self.query, self.fragment
        if self.live_id:
            state.widget_states.widgets.add(id=self.live_id, json_value=json.dumps(self.said))
        for slider, widget in self.plain_sliders.items():
            value = state.widget_states.widgets.add(id=widget).double_array_value
            value.data.append(self.position[slider])
        start = time.perf_counter()
        await self.socket.send(request.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(), 120))
            self._read(reply.delta.new_element, reply.delta.fragment_id)
            if reply.HasField("page_info_changed"):
                self.query = reply.page_info_changed.query_string
            if reply.HasField("script_finished"):
                return time.perf_counter() - start

    def _read(self, element: Element, fragment: str) -> None:
        kind = element.WhichOneof("type")
        self.faults += kind == "exception"
        if kind == "slider":
            self.plain_sliders[element.slider.id.rpartition("-")[2]] = element.slider.id
        elif kind == "plotly_chart":
            self.shown = self.position
        elif kind == "bidi_component" and fragment:
            self.live_id, self.fragment = element.bidi_component.id, fragment
            data = json.loads(element.bidi_component.bytes)
            self.shown = data["view"]["position"]
            for name in data["versions"]:
                self.extras[name] = self.extras.get(name) or name in data["extras"]


@asynccontextmanager
async def visit(address: str, query: str = "") -> AsyncIterator[Student]:
    url = address.replace("http", "ws") + "/_stcore/stream"
    async with connect(url, subprotocols=["streamlit"], max_size=None, proxy=None) as socket:
        student = Student(socket, query)
        await student.arrive()
        yield student


def processor_seconds(process_id: int) -> float:
    fields = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def megabytes(process_id: int) -> float:
    return int(Path(f"/proc/{process_id}/statm").read_text().split()[1]) * 4096 / 1e6


async def time_releases(servers: Sequence[tuple[str, subprocess.Popen]]) -> np.ndarray:
    """Each server's processor seconds for one release.

    The servers take turns, so that a change in the machine's speed falls on both. No value comes
    twice, so none is answered from memory.
    """
    async with AsyncExitStack() as visits:
        students = [
            await visits.enter_async_context(visit(address, "example=breast"))
            for address, _ in servers
        ]
        for student, slider in product(students, RANGES):
            await student.release(slider, -1)
        before = np.array([processor_seconds(server.pid) for _, server in servers])
        for value, slider, student in product(VALUES_TIMED, RANGES, students):
            await student.release(slider, value)
        assert not any(student.faults for student in students)
        after = np.array([processor_seconds(server.pid) for _, server in servers])
        return (after - before) / (len(VALUES_TIMED) * len(RANGES))


@contextmanager
def released() -> Iterator[Path]:
    """A temporary folder with that commit's files."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"This benchmark needs a clone that has the commit {RELEASE}.")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def compare_costs() -> None:
    with (
        released() as folder,
        serve(COMMAND, cwd=folder, env={"PYTHONPATH": str(folder)}) as old_server,
        serve(COMMAND) as new_server,
    ):
        old, new = asyncio.run(time_releases([old_server, new_server]))
    show(f"Processor time for one release at {RELEASE}", f"{1000 * old:.1f} ms")
    show("Processor time for one release now", f"{1000 * new:.1f} ms")
    show("Times less", f"{old / new:.1f}", "at least 4", old / new >= 4)


async def attend(address: str, seed: int, seconds: float, waits: list[float]) -> int:
    """Visitors arrive over two pauses, as a class that is given an address does."""
    chance = random.Random(seed)
    await asyncio.sleep(chance.uniform(0, 2 * PAUSE))
    async with visit(address) as student:
        start = time.monotonic()
        for move in range(1, int(seconds / PAUSE) + 1):
            due = start + (move + chance.uniform(-0.3, 0.3)) * PAUSE
            await asyncio.sleep(due - time.monotonic())
            slider = chance.choice(list(RANGES))
            waits.append(await student.release(slider, chance.randint(*RANGES[slider])))
        return student.faults


async def fill_the_room(address: str, process_id: int, seconds: float) -> None:
    async with visit(address):  # the teacher, who has the app open before the class comes
        pass
    waits: list[float] = []
    room = asyncio.gather(*(attend(address, seed, seconds, waits) for seed in range(VISITORS)))
    memory = []
    while not room.done():
        await asyncio.wait([room], timeout=seconds / 6)
        memory.append(megabytes(process_id))
    faults, slow = sum(room.result()), float(np.quantile(waits, 0.95))
    show(
        f"Errors in {len(waits):,} updates by {VISITORS} visitors", str(faults), "none", not faults
    )
    show("Median update", f"{np.median(waits):.2f} s")
    show("95th percentile", f"{slow:.2f} s", "within 1 s", slow <= 1)
    show(f"Server memory every {seconds / 6:.0f} s, MB", " ".join(f"{size:.0f}" for size in memory))
    growth = memory[-1] / memory[len(memory) // 2] - 1
    show("Growth over the second half", f"{growth:.1%}", "levels off (under 5%)", growth < 0.05)


if __name__ == "__main__":
    compare_costs()
    with serve(COMMAND) as (served_at, server):
        held = float(sys.argv[1]) if sys.argv[1:] else SECONDS
        asyncio.run(fill_the_room(served_at, server.pid, held))
