"""Submits a claim, has it attested and checks the envelope, with no code from Crêpe but its .proto files.

    pip install -r deploy/python/requirements.txt
    mkdir stubs && python -m grpc_tools.protoc -I proto --python_out=stubs --pyi_out=stubs \\
        --grpc_python_out=stubs proto/crepe/v1/*.proto
    PYTHONPATH=stubs python deploy/python/attest.py DIR '(a*a)*' 'a*' > attestation.json

DIR is the folder from `crepe init`, and both daemons are running. If each daemon has a folder of its own, DIR is
the prover's, and --verifier-folder names the other. Needs Python 3.11.
"""

import argparse
import json
import sys
import tomllib
import uuid
from pathlib import Path

import grpc
from crepe.v1 import prover_pb2, prover_pb2_grpc, statement_pb2, verifier_pb2, verifier_pb2_grpc
from cryptography.hazmat.primitives import serialization
from securesystemslib.dsse import Envelope
from securesystemslib.exceptions import VerificationError
from securesystemslib.signer import SSlibKey

DEADLINE_SECONDS = 900


class BadFolder(Exception):
    """A folder lacks something. The message says what."""


def read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise BadFolder(f"{path}: {error.strerror}") from error


def connect(folder: Path, daemon: str) -> grpc.Channel:
    """A channel with mutual TLS, as the [prover] or [verifier] section of client.toml describes it."""

    def pem(value: str) -> bytes:
        return value.encode() if "-----BEGIN" in value else read(folder / value)

    path = folder / "client.toml"
    try:
        section = tomllib.loads(read(path).decode("utf-8-sig")).get(daemon)
        if section is None:
            hint = "name the verifier's folder with --verifier-folder" if daemon == "verifier" else "it is not a prover's"
            raise BadFolder(f"{path} has no [{daemon}] section; {hint}")
        credentials = grpc.ssl_channel_credentials(
            root_certificates=b"\n".join(map(pem, section["ca"])),
            private_key=pem(section["key"]),
            certificate_chain=pem(section["certificate"]),
        )
        options = [("grpc.ssl_target_name_override", section["server_name"])] if "server_name" in section else []
        return grpc.secure_channel(section["address"], credentials, options)
    except KeyError as error:
        raise BadFolder(f"{path}: [{daemon}] has no key {error}") from error
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise BadFolder(f"{path}: {error}") from error


def hidden(text: str) -> prover_pb2.Input:
    return prover_pb2.Input(hidden=prover_pb2.HiddenPattern(pattern=statement_pb2.Pattern(text=text)))


def submit(channel: grpc.Channel, left: str, right: str) -> prover_pb2.Submission:
    """The owner's part. Sending a request again with the same id is safe."""
    request = prover_pb2.SubmitRequest(
        request_id=str(uuid.uuid4()),
        claim=statement_pb2.CLAIM_EQUAL,
        left=hidden(left),
        right=hidden(right),
        wait=True,
    )
    prover = prover_pb2_grpc.ProverServiceStub(channel)
    response: prover_pb2.SubmitResponse = prover.Submit(request, timeout=DEADLINE_SECONDS)
    return response.submission


def attest(channel: grpc.Channel, statement: statement_pb2.Statement) -> str:
    """The operator's part. The stream ends with an error unless its last record is attested."""
    request = verifier_pb2.AttestRequest(request_id=str(uuid.uuid4()), statement=statement)
    verifier = verifier_pb2_grpc.VerifierServiceStub(channel)
    updates: list[verifier_pb2.AttestResponse] = list(verifier.Attest(request, timeout=DEADLINE_SECONDS))
    return updates[-1].attestation.envelope_json


def verify(envelope_json: str, public_key_pem: bytes) -> bytes:
    """Anyone's part: the in-toto statement, if the first key in the PEM file signed it."""
    envelope = Envelope.from_dict(json.loads(envelope_json))
    public_key = serialization.load_pem_public_key(public_key_pem)
    envelope.verify([SSlibKey.from_crypto(public_key, keyid) for keyid in envelope.signatures], threshold=1)
    return envelope.payload


def main() -> int:
    parser = argparse.ArgumentParser(description="Has the equality of two patterns attested.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("left")
    parser.add_argument("right")
    parser.add_argument("--verifier-folder", type=Path, help="the verifier's folder, if it is not the first")
    arguments = parser.parse_args()
    verifier_folder = arguments.verifier_folder or arguments.folder
    try:
        # A channel connects at its first call, so nothing is submitted unless both folders are in order.
        prover, verifier = connect(arguments.folder, "prover"), connect(verifier_folder, "verifier")
        public_key_pem = read(verifier_folder / "attestation.pub.pem")
    except BadFolder as error:
        print(error, file=sys.stderr)
        return 2
    try:
        with prover:
            submission = submit(prover, arguments.left, arguments.right)
        if submission.state == prover_pb2.SUBMISSION_STATE_FAILS:
            print(f"the patterns differ on {submission.counterexample.witness!a}", file=sys.stderr)
            return 1
        if submission.state != prover_pb2.SUBMISSION_STATE_HOLDS:
            print(submission.failure.message, file=sys.stderr)
            return 3
        with verifier:
            envelope_json = attest(verifier, submission.statement)
    except grpc.RpcError as error:
        print(f"{error.code().name}: {error.details()}", file=sys.stderr)
        return 4
    try:
        payload = json.loads(verify(envelope_json, public_key_pem))
    except VerificationError:
        print("the first key in attestation.pub.pem did not sign the attestation", file=sys.stderr)
        return 1
    print(f"verified: {payload['predicateType']}", file=sys.stderr)
    print(envelope_json)
    return 0


if __name__ == "__main__":
    sys.exit(main())
