"""Submissions and attestations a second, with no faults."""

import itertools
import time
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from crepe.v1 import prover_pb2, statement_pb2, verifier_pb2

from .client import DEADLINE_SECONDS, Client, equality, hidden
from .cluster import Cluster, Site

SETUPS = [("SQLite", 1, False), ("PostgreSQL, one replica", 1, True), ("PostgreSQL, two replicas", 2, True)]


def per_second(clients: list[Client], seconds: float, call: Callable[[Client], None]) -> float:
    """Each client makes one call after another. The first, which connects, is not counted."""

    def count(client: Client) -> int:
        calls = 0
        while time.monotonic() < started + seconds:
            call(client)
            calls += 1
        return calls

    with ThreadPoolExecutor(len(clients)) as pool:
        list(pool.map(call, clients))
        started = time.monotonic()
        return sum(pool.map(count, clients)) / (time.monotonic() - started)


def measure(clients: list[Client], seconds: float) -> tuple[float, float]:
    statements: list[statement_pb2.Statement] = []

    def submit(client: Client) -> None:
        request = equality(uuid.uuid4().hex, hidden("(a*a)*"), hidden("a*"))
        request.wait = True
        submission = client.prover.Submit(request, timeout=DEADLINE_SECONDS).submission
        if submission.state != prover_pb2.SUBMISSION_STATE_HOLDS:
            raise RuntimeError(f"a true claim ended as {submission}")
        statements.append(submission.statement)

    def attest(client: Client) -> None:
        request = verifier_pb2.AttestRequest(request_id=uuid.uuid4().hex, statement=next(each_statement))
        *_, last = client.verifier.Attest(request, timeout=DEADLINE_SECONDS)
        if last.attestation.state != verifier_pb2.ATTESTATION_STATE_ATTESTED:
            raise RuntimeError(f"a run ended as {last}")

    submissions = per_second(clients, seconds, submit)
    each_statement = itertools.cycle(statements)
    return submissions, per_second(clients, seconds, attest)


def report(site: Site, clients: int, seconds: float) -> None:
    print(f"{clients} clients, {seconds:g} s for each figure\n")
    print("| Storage | Submissions a second | Attestations a second |\n|---|---|---|")
    for number, (name, replicas, on_postgres) in enumerate(SETUPS):
        with Cluster(site, f"throughput-{number}", replicas, on_postgres, {}).running(), ExitStack() as stack:
            connected = [stack.enter_context(Client(site, site.balancer)) for _ in range(clients)]
            submissions, attestations = measure(connected, seconds)
        print(f"| {name} | {submissions:.1f} | {attestations:.1f} |", flush=True)
    print()
