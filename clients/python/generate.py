"""Generates the typed package `freshet` from the .proto files.

The package goes in the folder given as an argument, or else beside this file.
"""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path


def main() -> None:
    here = Path(__file__).resolve().parent
    protos = here.parent.parent / "proto"
    out = Path(sys.argv[1]) if len(sys.argv) > 1 else here
    out.mkdir(parents=True, exist_ok=True)
    outputs = [f"--{kind}_out={out}" for kind in ("python", "grpc_python", "mypy", "mypy_grpc")]
    files = sorted(protos.glob("freshet/v1/*.proto"))
    # protoc looks for the mypy plugins on PATH.
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ.get("PATH", "")
    subprocess.run(
        [sys.executable, "-m", "grpc_tools.protoc", f"-I{protos}", *outputs, *files],
        env={**os.environ, "PATH": path},
        check=True,
    )


if __name__ == "__main__":
    main()
