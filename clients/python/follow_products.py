"""Prints each product that an office issues, and misses none across restarts of either side."""

import argparse
import sys
import time
from pathlib import Path

import grpc

from freshet.v1.codes_pb2 import Action, Significance
from freshet.v1.deliveries_pb2 import StreamProductsRequest
from freshet.v1.deliveries_pb2_grpc import DeliveryServiceStub
from freshet.v1.products_pb2 import Product

RETRYABLE_CODES = {grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED}


def handle(product: Product) -> None:
    """Your own work goes here. After a crash a product may come twice, with the same id."""
    words = [product.id, product.heading.awips_id]
    for segment in product.segments:
        if segment.HasField("vtec") and not segment.repeated:
            vtec = segment.vtec
            action = Action.Name(vtec.action).removeprefix("ACTION_")
            significance = Significance.Name(vtec.significance).removeprefix("SIGNIFICANCE_")
            words += [vtec.lid, action, f"{significance}.{vtec.etn:04}"]
    print(*words, flush=True)


def save_cursor(cursor: str, file: Path) -> None:
    """Replaces the cursor file atomically, since an empty file would mean "start from now"."""
    staged = file.with_name(file.name + ".next")
    staged.write_text(cursor)
    staged.replace(file)


def follow(server: str, office: str, cursor_file: Path) -> None:
    """Handles products from the saved cursor on, until the stream ends or fails."""
    cursor = cursor_file.read_text().strip() if cursor_file.exists() else ""
    with grpc.insecure_channel(server) as channel:
        request = StreamProductsRequest(office=office, cursor=cursor)
        for message in DeliveryServiceStub(channel).StreamProducts(request):
            if message.HasField("product"):
                handle(message.product)
            # Save the cursor only after the product is handled, so that a crash loses nothing.
            save_cursor(message.cursor, cursor_file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("server", help="such as 127.0.0.1:4770")
    parser.add_argument("cursor_file", type=Path, help="where to keep the place in the stream")
    parser.add_argument("--office", default="", help="needed if the server has several")
    args = parser.parse_args()
    while True:
        try:
            follow(args.server, args.office, args.cursor_file)
        except grpc.RpcError as error:
            if error.code() not in RETRYABLE_CODES:
                sys.exit(error.details())
            print(f"reconnecting: {error.details()}", file=sys.stderr)
        time.sleep(1)


if __name__ == "__main__":
    main()
