"""Reads words or variates with stock grpcio, and nothing of trueorbit's but its proto.

From the repository's root, with `trueorbit serve` running:

    pip install grpcio grpcio-tools
    python -m grpc_tools.protoc -Iproto --python_out=examples --grpc_python_out=examples \
        trueorbit.proto
    python examples/grpc_client.py --job pi --task 17
    python examples/grpc_client.py --job pi --task 17 --variate normal_f64
"""

import argparse
import os
import struct
import sys
from pathlib import Path

import grpc
import trueorbit_pb2 as messages
import trueorbit_pb2_grpc as services

VARIATES = [name.removeprefix("VARIATE_").lower() for name in messages.Variate.keys()[1:]]

# How to unpack and print a value, by the end of its variate's name.
FORMS = {"UNSPECIFIED": ("<I", "{:08x}"), "F32": ("<f", "{!r}"), "F64": ("<d", "{!r}")}


def open_channel(server: str, ca: Path | None) -> grpc.Channel:
    if ca is None:
        return grpc.insecure_channel(server)
    return grpc.secure_channel(server, grpc.ssl_channel_credentials(ca.read_bytes()))


def read(service: services.RandomnessServiceStub, request: messages.ReadRequest) -> list[str]:
    """The stream's id, and then its values as text."""
    replies = list(service.Read(request, metadata=credentials()))
    # A server from before variates ignores the field, and sends words.
    if any(reply.variate != request.variate for reply in replies):
        sys.exit("this server is too old to give variates: upgrade it")
    code, style = FORMS[messages.Variate.Name(request.variate).rpartition("_")[2]]
    values = (value for reply in replies for (value,) in struct.iter_unpack(code, reply.data))
    return [replies[0].stream_id, *map(style.format, values)]


def credentials() -> list[tuple[str, str]]:
    token = os.environ.get("TRUEORBIT_TOKEN")
    return [("authorization", f"Bearer {token}")] if token else []


def print_both_layouts(channel: grpc.Channel, args: argparse.Namespace) -> None:
    service = services.RandomnessServiceStub(channel)
    family = service.Allocate(messages.AllocateRequest(job=args.job), metadata=credentials()).family
    variate = f"VARIATE_{args.variate or 'unspecified'}".upper()
    for layout in (messages.LAYOUT_ORBIT, messages.LAYOUT_CHAIN):
        request = messages.ReadRequest(
            family=family, task=args.task, layout=layout, words=args.words, variate=variate
        )
        print(*read(service, request))


def main() -> None:
    parser = argparse.ArgumentParser(description="Read both layouts with stock grpcio.")
    parser.add_argument("--server", default=os.environ.get("TRUEORBIT_SERVER", "127.0.0.1:50051"))
    parser.add_argument("--ca", type=Path, help="use TLS, and trust this PEM file")
    parser.add_argument("--job", default="", help="default: a new family")
    parser.add_argument("--task", type=int, default=0)
    parser.add_argument("--words", type=int, default=4, help="an f64 takes two")
    parser.add_argument("--variate", choices=VARIATES, help="default: the words themselves")
    args = parser.parse_args()
    if args.words < 1:
        parser.error("--words must be 1 or more: to the server, 0 means the whole stream")
    try:
        with open_channel(args.server, args.ca) as channel:
            print_both_layouts(channel, args)
    except grpc.RpcError as error:
        sys.exit(f"{args.server}: {error.code().name}: {error.details()}")


if __name__ == "__main__":
    main()
