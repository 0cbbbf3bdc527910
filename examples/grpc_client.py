"""Reads both layouts with stock grpcio, and nothing of trueorbit's but its proto.

From the repository's root, with `trueorbit serve` running:

    pip install grpcio grpcio-tools
    python -m grpc_tools.protoc -Iproto --python_out=examples --grpc_python_out=examples \
        trueorbit.proto
    python examples/grpc_client.py --job pi --task 17
"""

import argparse
import os
import struct
import sys
from pathlib import Path

import grpc
import trueorbit_pb2 as messages
import trueorbit_pb2_grpc as services


def open_channel(server: str, ca: Path | None) -> grpc.Channel:
    if ca is None:
        return grpc.insecure_channel(server)
    return grpc.secure_channel(server, grpc.ssl_channel_credentials(ca.read_bytes()))


def print_both_layouts(channel: grpc.Channel, job: str, task: int, words: int) -> None:
    service = services.RandomnessServiceStub(channel)
    token = os.environ.get("TRUEORBIT_TOKEN")
    metadata = [("authorization", f"Bearer {token}")] if token else []
    family = service.Allocate(messages.AllocateRequest(job=job), metadata=metadata).family

    for layout in (messages.LAYOUT_ORBIT, messages.LAYOUT_CHAIN):
        request = messages.ReadRequest(family=family, task=task, layout=layout, words=words)
        replies = list(service.Read(request, metadata=metadata))
        data = b"".join(reply.data for reply in replies)
        print(replies[0].stream_id, *(f"{word:08x}" for (word,) in struct.iter_unpack("<I", data)))


def main() -> None:
    parser = argparse.ArgumentParser(description="Read both layouts with stock grpcio.")
    parser.add_argument("--server", default=os.environ.get("TRUEORBIT_SERVER", "127.0.0.1:50051"))
    parser.add_argument("--ca", type=Path, help="use TLS, and trust this PEM file")
    parser.add_argument("--job", default="", help="default: a new family")
    parser.add_argument("--task", type=int, default=0)
    parser.add_argument("--words", type=int, default=4)
    args = parser.parse_args()
    if args.words < 1:
        parser.error("--words must be 1 or more: to the server, 0 means the whole stream")
    try:
        with open_channel(args.server, args.ca) as channel:
            print_both_layouts(channel, args.job, args.task, args.words)
    except grpc.RpcError as error:
        sys.exit(f"{args.server}: {error.code().name}: {error.details()}")


if __name__ == "__main__":
    main()
