-- The tables of v1.sql to v3.sql, which say what each column holds.

CREATE TABLE attestations (
    position BIGINT PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    operator TEXT NOT NULL,
    request_id TEXT,
    unfinished BOOLEAN NOT NULL,
    record BYTEA NOT NULL,
    UNIQUE (operator, request_id)
);

CREATE INDEX unfinished_attestations ON attestations (position) WHERE unfinished;

CREATE TABLE keys (
    position BIGINT PRIMARY KEY,
    keyid TEXT NOT NULL UNIQUE,
    public_key_pem TEXT NOT NULL,
    created_ms BIGINT NOT NULL
);

CREATE TABLE release_attestations (
    position BIGINT PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    operator TEXT NOT NULL,
    prover TEXT NOT NULL,
    old_sha256 TEXT NOT NULL,
    new_sha256 TEXT NOT NULL,
    resumable BOOLEAN NOT NULL,
    record BYTEA NOT NULL,
    envelope TEXT NOT NULL DEFAULT '',
    running BOOLEAN NOT NULL
);

CREATE UNIQUE INDEX resumable_release_attestations
    ON release_attestations (operator, prover, old_sha256, new_sha256) WHERE resumable;
CREATE INDEX running_release_attestations ON release_attestations (position) WHERE running;

CREATE TABLE passed_rules (
    attestation TEXT NOT NULL REFERENCES release_attestations (id) ON DELETE CASCADE,
    position BIGINT NOT NULL,
    envelope TEXT NOT NULL,
    PRIMARY KEY (attestation, position)
);

CREATE TABLE leases (
    work TEXT PRIMARY KEY,
    replica TEXT NOT NULL,
    token TEXT NOT NULL,
    expires_ms BIGINT NOT NULL,
    renewed BOOLEAN NOT NULL,
    done BIGINT,
    total BIGINT
);
