"""Callers that submit, commit and attest until they are stopped, and note every record that they are shown."""

import json
import random
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

import grpc
from crepe.v1 import prover_pb2, releases_pb2, statement_pb2, verifier_pb2

from . import records
from .client import DEADLINE_SECONDS, Client, equality, hidden, may_be_repeated, retried
from .cluster import Site

T = TypeVar("T")
# Makes a job or a run last long enough for a fault to fall within it.
SLOW_STEPS = 4096
RULES = 4


class Ledger:
    """What all callers have seen. Threads only append to it and count."""

    def __init__(self) -> None:
        self.acknowledged: list[records.Record] = []
        self.problems: list[str] = []
        # The verdict that each submission must get, by request_id.
        self.holds: dict[str, bool] = {}
        # Submissions whose callers did not wait, and never came back.
        self.abandoned: list[prover_pb2.SubmitRequest] = []
        self.retries: Counter[str] = Counter()
        self.counts: Counter[str] = Counter()


class Caller:
    def __init__(self, site: Site, ledger: Ledger, name: str, seed: int) -> None:
        self.site, self.ledger, self.name, self.random = site, ledger, name, random.Random(f"{seed} {name}")
        self.client, self.replicas = Client(site, site.balancer), [Client(site, site.host(n)) for n in (1, 2)]

    def run(self, stop: threading.Event, first: int) -> None:
        tasks = [self.release, self.committed_claim, self.abandoned_claim, self.claim, self.false_claim]
        number = 0
        with self.client, self.replicas[0], self.replicas[1]:
            while not stop.is_set():
                # Each kind is in even the shortest run.
                [task] = self.random.choices(tasks, [1, 4, 5, 8, 2]) if number else [tasks[first % len(tasks)]]
                number += 1
                try:
                    task(f"{self.name}-{number}")
                except (grpc.RpcError, ValueError) as error:
                    cause = f"{error.code().name}: {error.details()}" if isinstance(error, grpc.RpcError) else error
                    self.ledger.problems.append(f"wrong answer: {task.__name__} {self.name}-{number}: {cause}")

    def send(self, call: Callable[[Client], T]) -> T:
        """Until it is answered. One request in four goes to both replicas at once, and only then to the balancer."""

        def once(replica: Client) -> T | None:
            try:
                return call(replica)
            except grpc.RpcError as error:
                if not may_be_repeated(error):
                    raise
                return None

        if self.random.random() < 0.25:
            with ThreadPoolExecutor(2) as pool:
                answers = [answer for answer in pool.map(once, self.replicas) if answer is not None]
            self.ledger.counts["requests answered by both replicas at once"] += len(answers) == 2
            if answers:
                return answers[0]
        return retried(lambda: call(self.client), self.ledger.retries)

    def submit(self, request: prover_pb2.SubmitRequest) -> prover_pb2.Submission:
        def call(client: Client) -> prover_pb2.Submission:
            submission: prover_pb2.Submission = client.prover.Submit(request, timeout=DEADLINE_SECONDS).submission
            self.ledger.acknowledged.append(records.submission(submission))
            return submission

        return self.send(call)

    def attest(self, request_id: str, statement: statement_pb2.Statement, hangs_up: bool = False) -> None:
        def call(client: Client) -> bool:
            request = verifier_pb2.AttestRequest(request_id=request_id, statement=statement)
            updates, state = client.verifier.Attest(request, timeout=DEADLINE_SECONDS), None
            for update in updates:
                self.ledger.acknowledged.append(records.attestation(update.attestation))
                state = update.attestation.state
                if hangs_up:
                    updates.cancel()
                    return True
            if state != verifier_pb2.ATTESTATION_STATE_ATTESTED:
                raise ValueError(f"Attest ended with OK in state {state}")
            self.ledger.counts["attested"] += 1
            return True

        self.send(call)

    def request(self, request_id: str, left: prover_pb2.Input, holds: bool, wait: bool) -> prover_pb2.SubmitRequest:
        right = prover_pb2.Input(revealed=statement_pb2.Pattern(text="a*" if holds else "a+"))
        request = equality(request_id, left, right)
        request.wait, request.padding.steps = wait, self.random.choice([0, 0, SLOW_STEPS])
        self.ledger.holds[request_id] = holds
        return request

    def decided(self, request: prover_pb2.SubmitRequest) -> prover_pb2.Submission:
        submission = self.submit(request)
        if was_given_up(submission):
            self.ledger.counts["jobs that were cut short too often, and started again"] += 1
            return self.decided(request)
        if submission.state != verdict(self.ledger.holds[request.request_id]):
            raise ValueError(f"state {submission.state}: {submission.failure.message}")
        return submission

    def claim(self, request_id: str) -> None:
        submission = self.decided(self.request(request_id, hidden("(a*a)*"), holds=True, wait=True))
        self.attest(request_id, submission.statement, hangs_up=self.random.random() < 0.25)

    def false_claim(self, request_id: str) -> None:
        self.decided(self.request(request_id, hidden("(a*a)*"), holds=False, wait=True))

    def abandoned_claim(self, request_id: str) -> None:
        request = self.request(request_id, hidden("(a*a)*"), holds=True, wait=False)
        self.submit(request)
        self.ledger.abandoned.append(request)

    def committed_claim(self, request_id: str) -> None:
        def commit(client: Client) -> str:
            request = prover_pb2.CommitRequest(request_id=request_id, label=request_id, hidden=hidden("a*a*").hidden)
            commitment: prover_pb2.Commitment = client.prover.Commit(request, timeout=DEADLINE_SECONDS).commitment
            self.ledger.acknowledged.append(records.commitment(commitment))
            export = prover_pb2.ExportOpeningRequest(sha256=commitment.sha256)
            exported = client.prover.ExportOpening(export, timeout=DEADLINE_SECONDS)
            self.ledger.acknowledged.append(records.opening(commitment.sha256, exported.opening_json))
            return commitment.sha256

        left = prover_pb2.Input(commitment=self.send(commit))
        self.attest(request_id, self.decided(self.request(request_id, left, holds=True, wait=True)).statement)

    def release(self, name: str) -> None:
        old, new = sealed(self.site, name)

        def upload(suffix: str) -> tuple[releases_pb2.FileLengths, bytes]:
            first, second = (stem.with_suffix(suffix).read_bytes() for stem in (old, new))
            return releases_pb2.FileLengths(old_bytes=len(first), new_bytes=len(second)), first + second

        def submit(client: Client) -> bool:
            lengths, data = upload(".secrets")
            request = releases_pb2.SubmitReleaseRequest(lengths=lengths, data=data)
            relations = []
            for update in client.releases.SubmitRelease(iter([request]), timeout=DEADLINE_SECONDS):
                self.ledger.acknowledged.append(records.release(update.release))
                if is_abandoned:
                    return True
                relations += [rule.relation for rule in update.rules]
            if relations != [releases_pb2.RELATION_WIDER] * RULES:
                raise ValueError(f"the rules ended as {update.rules}")
            return True

        def attest(client: Client) -> bool:
            lengths, data = upload(".json")
            request = releases_pb2.AttestReleaseRequest(lengths=lengths, data=data)
            replies = []
            for update in client.release_verifier.AttestRelease(iter([request]), timeout=DEADLINE_SECONDS):
                replies.append(update.attestation)
                if not update.attestation.envelope_json:
                    self.ledger.acknowledged.append(records.release_attestation(update.attestation))
            record = records.with_envelope(replies)
            self.ledger.acknowledged.append(records.release_attestation(record))
            if (record.state, record.progress.done) != (verifier_pb2.ATTESTATION_STATE_ATTESTED, RULES):
                raise ValueError(f"AttestRelease ended with OK in state {record.state}, at {record.progress}")
            return True

        is_abandoned = bool(self.ledger.counts["releases attested"]) and self.random.random() < 0.3
        self.send(submit)
        if not is_abandoned:
            self.send(attest)
            self.ledger.counts["releases attested"] += 1


def sealed(site: Site, name: str) -> tuple[Path, Path]:
    """The stems of two releases' files. Every rule of the second is wider."""
    folder = site.scratch / "releases" / name
    folder.mkdir(parents=True)
    old, new = folder / "old", folder / "new"
    for stem, kind, after in ((old, "live", []), (new, "(live|test)", [f"--after={old}.secrets"])):
        rules = ({"id": f"key-{n}", "pattern": f"k{n}_{kind}_[0-9]{{4}}"} for n in range(RULES))
        stem.with_suffix(".jsonl").write_text("".join(json.dumps(rule) + "\n" for rule in rules))
        site.crepe("release", "seal", f"{stem}.jsonl", f"--out={stem}.json", f"--secrets={stem}.secrets", *after)
    return old, new


def verdict(holds: bool) -> "prover_pb2.SubmissionState":
    return prover_pb2.SUBMISSION_STATE_HOLDS if holds else prover_pb2.SUBMISSION_STATE_FAILS


def was_given_up(submission: prover_pb2.Submission) -> bool:
    """The one error that faults may cause: a job that might be what kills the daemons is not resumed for ever."""
    return submission.state == prover_pb2.SUBMISSION_STATE_ERROR and "was resumed" in submission.failure.message
