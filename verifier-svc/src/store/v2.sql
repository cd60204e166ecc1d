-- `record` is a crepe.v1.ReleaseAttestation without its envelope. One that has no verdict is `resumable`.
CREATE TABLE release_attestations (
    position INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    operator TEXT NOT NULL,
    prover TEXT NOT NULL,
    old_sha256 TEXT NOT NULL,
    new_sha256 TEXT NOT NULL,
    resumable INTEGER NOT NULL,
    record BLOB NOT NULL,
    envelope TEXT NOT NULL DEFAULT ''
) STRICT;

CREATE UNIQUE INDEX resumable_release_attestations
    ON release_attestations (operator, prover, old_sha256, new_sha256) WHERE resumable;

-- The rules that have passed so far. Each has a signed attestation of its own, so that writing here proves nothing.
CREATE TABLE passed_rules (
    attestation TEXT NOT NULL REFERENCES release_attestations (id) ON DELETE CASCADE,
    position INTEGER NOT NULL,
    envelope TEXT NOT NULL,
    PRIMARY KEY (attestation, position)
) STRICT;
