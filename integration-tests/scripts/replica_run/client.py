"""One caller's connections, and the calls that it makes on them."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, Self, TypeVar

import grpc
from crepe.v1 import (
    prover_pb2,
    prover_pb2_grpc,
    releases_pb2_grpc,
    statement_pb2,
    verifier_pb2_grpc,
)

from .cluster import PATIENCE_SECONDS, PORTS, Site

T = TypeVar("T")
DEADLINE_SECONDS = 30
OPTIONS = [
    # Channels to one address would share a connection, and so a replica.
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.enable_http_proxy", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 500),
    # Lets the balancer place the connection again when it is idle.
    ("grpc.client_idle_timeout_ms", 1000),
]


class Client:
    def __init__(self, site: Site, host: str) -> None:
        def connect(daemon: str, role: str) -> grpc.Channel:
            files = [(site.keys / name).read_bytes() for name in ("ca.pem", f"{role}.key", f"{role}.pem")]
            return grpc.secure_channel(f"{host}:{PORTS[daemon]}", grpc.ssl_channel_credentials(*files), OPTIONS)

        self.channels = prover, verifier = connect("prover", "submitter"), connect("verifier", "operator")
        self.prover = prover_pb2_grpc.ProverServiceStub(prover)
        self.releases = releases_pb2_grpc.ReleaseServiceStub(prover)
        self.verifier = verifier_pb2_grpc.VerifierServiceStub(verifier)
        self.release_verifier = releases_pb2_grpc.ReleaseVerifierServiceStub(verifier)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for channel in self.channels:
            channel.close()


def may_be_repeated(error: grpc.RpcError) -> bool:
    """The statuses that docs/api.md tells a caller to retry. No request here is past a limit, so none is LIMIT."""
    codes = grpc.StatusCode
    return error.code() in (codes.UNAVAILABLE, codes.DEADLINE_EXCEEDED, codes.RESOURCE_EXHAUSTED)


def retried(call: Callable[[], T], retries: Counter[str]) -> T:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return call()
        except grpc.RpcError as error:
            if not may_be_repeated(error) or time.monotonic() > deadline:
                raise
            retries[error.code().name] += 1
            time.sleep(0.1)


def listed(call: Any, request: Any, field: str) -> Iterator[Any]:
    request.page_size = 1000
    while True:
        page = retried(lambda: call(request, timeout=DEADLINE_SECONDS), Counter())
        yield from getattr(page, field)
        request.page_token = page.next_page_token
        if not request.page_token:
            return


def hidden(text: str) -> prover_pb2.Input:
    return prover_pb2.Input(hidden=prover_pb2.HiddenPattern(pattern=statement_pb2.Pattern(text=text)))


def equality(request_id: str, left: prover_pb2.Input, right: prover_pb2.Input) -> prover_pb2.SubmitRequest:
    """The label also goes on the commitments that it makes, which have no request_id."""
    claim = statement_pb2.CLAIM_EQUAL
    return prover_pb2.SubmitRequest(request_id=request_id, label=request_id, claim=claim, left=left, right=right)
