"""Breaks a cluster under load, and then checks its records."""

import itertools
import json
import random
import shutil
import signal
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import attest
import grpc
from crepe.v1 import prover_pb2, verifier_pb2

from . import records
from .client import Client
from .cluster import Cluster, Postgres, Site, wait_until
from .load import Caller, Ledger, verdict, was_given_up

LEASE_SECONDS = 3
# The lease, the two seconds of grace after it, and the rounds in which a replica looks for work.
TAKEOVER_SECONDS = LEASE_SECONDS + 5
# Between two faults, so that each meets a cluster that is at work.
ATTESTATIONS_BETWEEN = 4


class Faults:
    def __init__(self, cluster: Cluster, seed: int) -> None:
        assert cluster.postgres
        self.cluster, self.postgres, self.random = cluster, cluster.postgres, random.Random(seed)

    def kill(self, role: str) -> None:
        """The replica is back before its work is taken over, or after."""
        replica = self.random.choice(self.cluster.daemons[role])
        replica.stop(signal.SIGKILL)
        time.sleep(self.random.choice([0, TAKEOVER_SECONDS]))
        replica.start()

    def freeze(self, role: str) -> None:
        """The replica wakes believing that it holds work which the other has taken over."""
        replica = self.random.choice(self.cluster.daemons[role])
        replica.send(signal.SIGSTOP)
        time.sleep(TAKEOVER_SECONDS)
        replica.send(signal.SIGCONT)

    def restart_postgres(self, mode: signal.Signals) -> None:
        self.postgres.stop(mode)
        time.sleep(self.random.choice([0, 0, LEASE_SECONDS + 1]))
        self.postgres.start()

    def forget(self, work: Callable[[], None]) -> None:
        """Puts an earlier copy of the database in place, which loses all that `work` did."""
        data, copy = self.postgres.data, self.postgres.data.with_name("earlier")
        self.postgres.stop(Postgres.FAST)
        subprocess.run(["cp", "-a", data, copy], check=True)
        self.postgres.start()
        work()
        self.postgres.stop(Postgres.FAST)
        shutil.rmtree(data)
        copy.rename(data)
        self.postgres.start()

    def __iter__(self) -> Iterator[tuple[str, Callable[[], None]]]:
        """Every kind once, in a new order each time round."""
        kinds: list[tuple[str, Callable[[], None]]] = [
            *((f"kill -9 of a {role}", partial(self.kill, role)) for role in self.cluster.daemons),
            *((f"SIGSTOP of a {role}", partial(self.freeze, role)) for role in self.cluster.daemons),
            ("fast restart of PostgreSQL", partial(self.restart_postgres, Postgres.FAST)),
            ("immediate restart of PostgreSQL", partial(self.restart_postgres, Postgres.IMMEDIATE)),
        ]
        while True:
            yield from self.random.sample(kinds, len(kinds))


def inject(cluster: Cluster, ledger: Ledger, clients: int, count: int, seed: int, forgets: bool) -> Counter[str]:
    def is_past(target: int) -> bool:
        for process in cluster.processes():
            process.is_alive()
        for caller in filter(Future.done, callers):
            caller.result()
        return ledger.counts["attested"] >= target

    def work() -> None:
        wait_until("the callers get attestations", partial(is_past, ledger.counts["attested"] + ATTESTATIONS_BETWEEN))

    faults, injected, stop = Faults(cluster, seed), Counter[str](), threading.Event()
    with ThreadPoolExecutor(clients) as pool:
        callers = [pool.submit(Caller(cluster.site, ledger, f"caller{n}", seed).run, stop, n) for n in range(clients)]
        try:
            work()
            if forgets:
                faults.forget(work)
            for name, fault in itertools.islice(faults, count):
                injected[name] += 1
                print(f"{time.strftime('%T')} fault {injected.total()}: {name}", flush=True)
                fault()
                work()
        finally:
            stop.set()
        # These two stay dead, so only the others can finish their work.
        for replicas in cluster.daemons.values():
            faults.random.choice(replicas).stop(signal.SIGKILL)
        for caller in callers:
            caller.result()
    return injected


def audit(site: Site, ledger: Ledger, clients: int) -> tuple[list[records.Record], set[str]]:
    """What the daemons hold once their work has ended, and what is wrong with it."""

    def prove(share: int) -> None:
        caller = Caller(site, ledger, "auditor", share)
        with caller.client, caller.replicas[0], caller.replicas[1]:
            for request in ledger.abandoned[share::clients]:
                request.wait = True
                try:
                    caller.attest(request.request_id, caller.decided(request).statement)
                except (grpc.RpcError, ValueError) as error:
                    ledger.problems.append(f"not provable: {request.request_id}: {error}")

    with Client(site, site.balancer) as client:
        # Only reads until the first check, since a repeated request would restart its own work.
        with suppress(TimeoutError):
            wait_until("all work has ended", lambda: all(record.is_at_rest for record in records.stored_work(client)))
        found = records.violations(ledger.acknowledged, list(records.stored(client)))
        for submission in records.stored_submissions(client):
            if submission.state != verdict(ledger.holds[submission.request_id]) and not was_given_up(submission):
                state = prover_pb2.SubmissionState.Name(submission.state)
                found.add(f"wrong verdict: submission {submission.id}: {state} {submission.failure.message}")

        with ThreadPoolExecutor(clients) as pool:
            list(pool.map(prove, range(clients)))
        held, key = list(records.stored(client)), (site.keys / "attestation.pub.pem").read_bytes()
        for record in records.stored_attestations(client):
            if record.state == verifier_pb2.ATTESTATION_STATE_REJECTED:
                found.add(f"wrong verdict: attestation {record.id}: {record.failure.message}")
            elif record.state == verifier_pb2.ATTESTATION_STATE_ATTESTED:
                payload = json.loads(attest.verify(record.envelope_json, key))
                if payload["predicate"]["id"] != record.id:
                    found.add(f"wrong envelope: attestation {record.id}")
    found |= records.violations(ledger.acknowledged, held)
    return held, found | set(ledger.problems) | set(records.blind_spots(ledger.acknowledged, held))


def run(site: Site, clients: int, count: int, seed: int, forgets: bool) -> bool:
    print(f"{count} faults under {clients} clients, with --seed {seed}", flush=True)
    ledger, started = Ledger(), time.monotonic()
    with Cluster(site, "faults", 2, True, {"DATABASE__LEASE_SECONDS": str(LEASE_SECONDS)}).running() as cluster:
        injected = inject(cluster, ledger, clients, count, seed, forgets)
        held, found = audit(site, ledger, clients)
        for process in cluster.processes():
            process.is_alive()
    logs = "".join(prover.log.read_text() for prover in cluster.daemons["prover"])
    ledger.counts["jobs taken over"] = logs.count("resuming a job")
    acknowledged = {(record.kind, record.id) for record in ledger.acknowledged}
    tallies = {
        "Faults": injected,
        "Acknowledged": Counter(kind for kind, _ in acknowledged),
        "Held": Counter(record.kind for record in held),
        "Retries": ledger.retries,
        "Events": ledger.counts,
        "Violations": Counter(violation.split(":")[0] for violation in found),
    }
    print()
    for title, tally in tallies.items():
        print(f"{title}: {'; '.join(f'{name} {number}' for name, number in sorted(tally.items())) or 'none'}")
    for _, alike in itertools.groupby(sorted(found), key=lambda violation: violation.split(":")[0]):
        print(*itertools.islice(alike, 10), sep="\n")
    print(f"The run took {time.monotonic() - started:.0f} s.")
    return not found
