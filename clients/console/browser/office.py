"""A server on loopback with the demo's office, on a clock that stands still."""

import json
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

OFFICE = (Path(__file__).parents[2] / "cli/demo/office.toml").read_text()
NOW = "2031-03-10T18:00:00Z"

# Millbrook floods at 15 feet. It rises through that at 00Z on the 11th and falls at 00Z on the
# 12th, so its warning ends six hours later: 01:00 CDT on the 12th.
READINGS = """\
.E MLBX1 20310310 Z DH06/HGIRG/DIH6/11.0/12.0/13.0
.E MLBX1 20310311 Z DH00/DC203103101700/HGIFF/DIH6/15.0/16.5/17.0/16.5/15.0/13.0/12.0/11.0/10.5
"""


class Server:
    """`freshet serve` or `freshet demo`, in a folder of its own."""

    def __init__(self, folder: Path, *command: str, now: str | None = NOW) -> None:
        """Starts the server with its clock fixed at `now`, or on the real clock if that is None."""
        self.folder = folder
        self.command = command
        self.now = now
        self.start("127.0.0.1:0")

    def freshet(self) -> list[str]:
        return [os.environ["FRESHET"], *(["--now", self.now] if self.now else [])]

    def start(self, address: str | None = None) -> None:
        """Starts the server, by default on the address that it had before."""
        address = address or self.url.split("//")[1]
        self.process = subprocess.Popen(
            [*self.freshet(), *self.command, "--json", "--listen", address],
            cwd=self.folder,
            env={**os.environ, "FRESHET_LOG": "error", "TMPDIR": str(self.folder)},
            stdout=subprocess.PIPE,
        )
        assert self.process.stdout
        with self.process.stdout as output:
            startup = json.loads(output.readline())
        self.url: str = startup["url"]
        self.data = self.folder / str(startup["data_dir"])

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def run(self, *arguments: str) -> str:
        """Runs a `freshet` command on the server's store, and returns its output."""
        command = [*self.freshet(), "--data-dir", str(self.data), *arguments]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def json(self, *arguments: str) -> Any:
        return json.loads(self.run("--json", *arguments))

    def load(self, office: str = OFFICE) -> None:
        (self.folder / "office.toml").write_text(office)
        self.run("office", "import", "office.toml")
        self.ingest(READINGS)

    def ingest(self, shef: str) -> None:
        (self.folder / "readings.shef").write_text(shef)
        self.run("ingest", "readings.shef")

    def draft(self) -> str:
        return str(self.json("draft", "--points", "MLBX1")["id"])

    def issue(self) -> str:
        return str(self.json("issue", self.draft())["id"])

    def delivered(self, count: int) -> list[str]:
        """Waits until `count` products are delivered, and returns their texts, oldest first."""

        def files() -> list[Path]:
            found = (self.data / "out/oup").glob("[!.]*")
            return sorted(found, key=lambda file: file.stat().st_mtime_ns)

        eventually(lambda: len(files()) == count)
        return [file.read_text() for file in files()]


def eventually(condition: Callable[[], bool]) -> None:
    """Polls until `condition` is true. The deadline only ends a hung test."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
