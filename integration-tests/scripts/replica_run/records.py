"""The daemons' records in one form, and the checks of what they acknowledged against what they hold."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from crepe.v1 import prover_pb2, releases_pb2, verifier_pb2
from google.protobuf.message import Message

from .client import DEADLINE_SECONDS, Client, listed, retried

M = TypeVar("M", bound=Message)
VERDICTS = (verifier_pb2.ATTESTATION_STATE_ATTESTED, verifier_pb2.ATTESTATION_STATE_REJECTED)


@dataclass(frozen=True)
class Record:
    kind: str
    id: str
    # What may have only one record of this kind. None where a repeat may make another.
    request: str | None
    # What never changes.
    fixed: bytes
    # All of it, once it has its result.
    result: bytes | None
    # Nobody has work to do on it.
    is_at_rest: bool


def encoded(message: M, *, only: Sequence[str] = (), without: Sequence[str] = ()) -> bytes:
    copy = type(message)()
    copy.CopyFrom(message)
    for field in copy.DESCRIPTOR.fields:
        if field.name in without or (only and field.name not in only):
            copy.ClearField(field.name)
    return copy.SerializeToString(deterministic=True)


def submission(record: prover_pb2.Submission) -> Record:
    fixed = encoded(record, only=["request_id", "label", "statement", "statement_json", "verifiers", "create_time"])
    has_result = record.state in (prover_pb2.SUBMISSION_STATE_HOLDS, prover_pb2.SUBMISSION_STATE_FAILS)
    # A warning goes away when the older protocol's proof is ready.
    result = encoded(record, without=["warnings"]) if has_result else None
    is_at_rest = has_result or record.state == prover_pb2.SUBMISSION_STATE_ERROR
    return Record("submission", record.id, record.request_id, fixed, result, is_at_rest)


def commitment(record: prover_pb2.Commitment) -> Record:
    """Each request of the load makes one commitment at most, and labels it with its request_id."""
    return Record("commitment", record.sha256, record.label, encoded(record), None, True)


def opening(sha256: str, opening_json: str) -> Record:
    return Record("opening", sha256, None, opening_json.encode(), None, True)


def attestation(record: verifier_pb2.Attestation) -> Record:
    fixed = encoded(record, only=["request_id", "operator", "prover", "statement", "create_time"])
    result = encoded(record) if record.state in VERDICTS else None
    is_at_rest = record.state in (*VERDICTS, verifier_pb2.ATTESTATION_STATE_ERROR)
    return Record("attestation", record.id, record.request_id, fixed, result, is_at_rest)


def release(record: releases_pb2.Release) -> Record:
    fixed, result = encoded(record, without=["ready", "progress"]), encoded(record) if record.ready else None
    return Record("release", record.id, record.old_sha256 + record.new_sha256, fixed, result, record.ready)


def release_attestation(record: releases_pb2.ReleaseAttestation) -> Record:
    fixed = encoded(record, only=["operator", "prover", "old_sha256", "new_sha256", "create_time"])
    result = encoded(record) if record.state in VERDICTS else None
    is_at_rest = record.state in (*VERDICTS, verifier_pb2.ATTESTATION_STATE_ERROR)
    return Record("release attestation", record.id, None, fixed, result, is_at_rest)


def with_envelope(replies: Sequence[releases_pb2.ReleaseAttestation]) -> releases_pb2.ReleaseAttestation:
    replies[-1].envelope_json = "".join(reply.envelope_json for reply in replies)
    return replies[-1]


def stored_submissions(client: Client) -> Iterator[prover_pb2.Submission]:
    return listed(client.prover.ListSubmissions, prover_pb2.ListSubmissionsRequest(), "submissions")


def stored_attestations(client: Client) -> Iterator[verifier_pb2.Attestation]:
    return listed(client.verifier.ListAttestations, verifier_pb2.ListAttestationsRequest(), "attestations")


def stored_work(client: Client) -> Iterator[Record]:
    """All records that can be unfinished."""
    yield from map(submission, stored_submissions(client))
    yield from map(attestation, stored_attestations(client))
    yield from map(release, listed(client.releases.ListReleases, releases_pb2.ListReleasesRequest(), "releases"))

    def whole(record: releases_pb2.ReleaseAttestation) -> Record:
        request, get = releases_pb2.GetReleaseAttestationRequest(id=record.id), service.GetReleaseAttestation
        replies = retried(lambda: list(get(request, timeout=DEADLINE_SECONDS)), Counter())
        return release_attestation(with_envelope([reply.attestation for reply in replies]))

    service, everything = client.release_verifier, releases_pb2.ListReleaseAttestationsRequest()
    yield from map(whole, listed(service.ListReleaseAttestations, everything, "attestations"))


def stored(client: Client) -> Iterator[Record]:
    def exported(sha256: str) -> Record:
        request = prover_pb2.ExportOpeningRequest(sha256=sha256)
        reply = retried(lambda: client.prover.ExportOpening(request, timeout=DEADLINE_SECONDS), Counter())
        return opening(sha256, reply.opening_json)

    yield from stored_work(client)
    for record in listed(client.prover.ListCommitments, prover_pb2.ListCommitmentsRequest(), "commitments"):
        yield from (commitment(record), exported(record.sha256))


def violations(acknowledged: Sequence[Record], held: Sequence[Record]) -> set[str]:
    found, ids = set(), defaultdict(set)
    by_id = {(record.kind, record.id): record for record in held}
    for told in acknowledged:
        now = by_id.get((told.kind, told.id))
        if not now:
            found.add(f"lost: {told.kind} {told.id}")
        elif now.fixed != told.fixed or told.result not in (None, now.result):
            found.add(f"changed: {told.kind} {told.id}")
    for record in [*acknowledged, *held]:
        if record.request is not None:
            ids[record.kind, record.request].add(record.id)
    found |= {f"doubled: {kind} for {request}" for (kind, request), each in ids.items() if len(each) > 1}
    return found | {f"unfinished: {record.kind} {record.id}" for record in held if not record.is_at_rest}


def blind_spots(acknowledged: Sequence[Record], held: Sequence[Record]) -> Iterator[str]:
    """Spoils a record of each kind in each way, in memory, and names what `violations` then overlooks."""
    spoilers: list[tuple[str, Callable[[Record], object], Callable[[Record], list[Record]]]] = [
        ("lost", lambda _: True, lambda _: []),
        ("changed", lambda _: True, lambda record: [dataclasses.replace(record, fixed=b"")]),
        ("changed", lambda record: record.result, lambda record: [dataclasses.replace(record, result=None)]),
        ("doubled", lambda record: record.request, lambda record: [record, dataclasses.replace(record, id="")]),
        ("unfinished", lambda _: True, lambda record: [dataclasses.replace(record, is_at_rest=False)]),
    ]
    for kind in ("submission", "commitment", "opening", "attestation", "release", "release attestation"):
        of_kind = [record for record in acknowledged if record.kind == kind]
        if not of_kind:
            yield f"untested: no {kind} was acknowledged"
            continue
        told = max(of_kind, key=lambda record: record.result is not None)
        others = [record for record in held if (record.kind, record.id) != (kind, told.id)]
        for word, applies, spoil in spoilers:
            noticed = violations([told], others + spoil(told))
            if applies(told) and not any(violation.startswith(f"{word}: {kind}") for violation in noticed):
                yield f"overlooked: a {word} {kind}"
