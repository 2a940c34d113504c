"""Times another SHEF parser on a file, and prints its count of values and the seconds it took.

Imports and reading the file are not timed, and nothing is written.
"""

import argparse
import importlib
import io
import time
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

Parser = Callable[[str], int]

NOW = datetime(2031, 3, 10, 12, tzinfo=UTC)


def pyiem() -> Parser:
    shef = importlib.import_module("pyiem.nws.products.shef")
    # Without both providers it looks for its database.
    return lambda text: len(shef.parser(text, NOW, ugc_provider={}, nwsli_provider={}).data)


def shef_parser() -> Parser:
    parser = importlib.import_module("shef.shef_parser").ShefParser(1)

    def parse(text: str) -> int:
        parser.set_input(io.StringIO(text))
        count = 0
        while parser.get_next_message():
            count += len(parser.parse_message())
        return count

    return parse


PEERS: dict[str, Callable[[], Parser]] = {"pyIEM": pyiem, "shef-parser": shef_parser}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("peer", choices=PEERS)
    arguments.add_argument("file", type=Path)
    given = arguments.parse_args()
    parse, text = PEERS[given.peer](), given.file.read_text()
    start = time.perf_counter()
    count = parse(text)
    print(count, time.perf_counter() - start)


if __name__ == "__main__":
    main()
