-- The tables of v1.sql to v4.sql, which say what each column holds.

CREATE TABLE commitments (
    owner TEXT NOT NULL,
    sha256 TEXT NOT NULL,
    position BIGINT NOT NULL,
    request_id TEXT,
    request_digest BYTEA,
    record BYTEA NOT NULL,
    opening TEXT NOT NULL,
    reading BYTEA,
    PRIMARY KEY (owner, sha256),
    UNIQUE (owner, position),
    UNIQUE (owner, request_id)
);

CREATE TABLE submissions (
    serial BIGINT PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    owner TEXT NOT NULL,
    position BIGINT NOT NULL,
    request_id TEXT,
    request_digest BYTEA,
    left_commitment TEXT,
    right_commitment TEXT,
    unfinished BOOLEAN NOT NULL,
    resumptions BIGINT NOT NULL DEFAULT 0,
    recipe TEXT NOT NULL,
    record BYTEA NOT NULL,
    warnings_if_holds BYTEA NOT NULL,
    shortest_witness BOOLEAN NOT NULL DEFAULT TRUE,
    UNIQUE (owner, position),
    UNIQUE (owner, request_id),
    FOREIGN KEY (owner, left_commitment) REFERENCES commitments,
    FOREIGN KEY (owner, right_commitment) REFERENCES commitments
);

CREATE INDEX submissions_by_left ON submissions (owner, left_commitment);
CREATE INDEX submissions_by_right ON submissions (owner, right_commitment);
CREATE INDEX unfinished_submissions ON submissions (serial) WHERE unfinished;

CREATE TABLE proofs (
    submission BIGINT PRIMARY KEY REFERENCES submissions ON DELETE CASCADE,
    protocol_version BIGINT NOT NULL,
    memory_mib BIGINT NOT NULL,
    proof BYTEA NOT NULL
);

CREATE TABLE offers (
    statement_sha256 TEXT NOT NULL,
    verifier TEXT NOT NULL,
    submission BIGINT NOT NULL REFERENCES proofs ON DELETE CASCADE,
    PRIMARY KEY (statement_sha256, verifier, submission)
);

CREATE INDEX offers_by_submission ON offers (submission);

CREATE TABLE older_proofs (
    submission BIGINT NOT NULL REFERENCES proofs ON DELETE CASCADE,
    protocol_version BIGINT NOT NULL,
    crashes BIGINT NOT NULL DEFAULT 0,
    failure BYTEA,
    leaked_json TEXT,
    memory_mib BIGINT,
    proof BYTEA,
    PRIMARY KEY (submission, protocol_version),
    CHECK (failure IS NULL OR proof IS NULL),
    CHECK ((proof IS NULL) = (memory_mib IS NULL) AND (proof IS NULL) = (leaked_json IS NULL))
);

CREATE INDEX pending_older_proofs ON older_proofs (submission) WHERE memory_mib IS NULL AND failure IS NULL;

CREATE TABLE releases (
    id TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    position BIGINT NOT NULL,
    old_sha256 TEXT NOT NULL,
    new_sha256 TEXT NOT NULL,
    recipe TEXT NOT NULL,
    must_align BOOLEAN NOT NULL,
    ready BOOLEAN NOT NULL,
    record BYTEA NOT NULL,
    serial BIGINT NOT NULL,
    UNIQUE (owner, position),
    UNIQUE (old_sha256, new_sha256, owner)
);

CREATE INDEX unfinished_releases ON releases (serial) WHERE NOT ready;

CREATE TABLE release_verifiers (
    release TEXT NOT NULL REFERENCES releases ON DELETE CASCADE,
    verifier TEXT NOT NULL,
    PRIMARY KEY (release, verifier)
);

CREATE TABLE release_rules (
    release TEXT NOT NULL REFERENCES releases ON DELETE CASCADE,
    position BIGINT NOT NULL,
    resumptions BIGINT NOT NULL DEFAULT 0,
    record BYTEA,
    old_opening TEXT,
    new_opening TEXT,
    PRIMARY KEY (release, position)
);

CREATE INDEX pending_release_rules ON release_rules (release, position) WHERE record IS NULL;

CREATE TABLE release_proofs (
    release TEXT NOT NULL,
    position BIGINT NOT NULL,
    statement_sha256 TEXT NOT NULL,
    protocol_version BIGINT NOT NULL,
    memory_mib BIGINT NOT NULL,
    leaked_json TEXT NOT NULL,
    proof BYTEA NOT NULL,
    PRIMARY KEY (release, position),
    FOREIGN KEY (release, position) REFERENCES release_rules ON DELETE CASCADE
);

CREATE INDEX release_proofs_by_statement ON release_proofs (statement_sha256);

-- Compression would cost time on each run, and how much would depend on the secret.
ALTER TABLE proofs ALTER proof SET STORAGE EXTERNAL;
ALTER TABLE older_proofs ALTER proof SET STORAGE EXTERNAL;
ALTER TABLE release_proofs ALTER proof SET STORAGE EXTERNAL;

CREATE TABLE history (
    owner TEXT NOT NULL,
    position BIGINT NOT NULL,
    verifier TEXT NOT NULL,
    origin TEXT NOT NULL,
    rule BIGINT,
    statement_sha256 TEXT NOT NULL,
    protocol_version BIGINT NOT NULL,
    begun BIGINT NOT NULL,
    finished BIGINT NOT NULL,
    first_ms BIGINT NOT NULL,
    last_ms BIGINT NOT NULL,
    PRIMARY KEY (owner, position),
    UNIQUE (origin, statement_sha256, verifier, protocol_version)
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
