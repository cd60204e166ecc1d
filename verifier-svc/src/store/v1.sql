-- `record` is the crepe.v1.Attestation that the API returns.
CREATE TABLE attestations (
    position INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    operator TEXT NOT NULL,
    request_id TEXT,
    unfinished INTEGER NOT NULL,
    record BLOB NOT NULL,
    UNIQUE (operator, request_id)
) STRICT;

CREATE INDEX unfinished_attestations ON attestations (position) WHERE unfinished;

-- Every public key that has been this verifier's. Private keys stay in their files.
CREATE TABLE keys (
    position INTEGER PRIMARY KEY,
    keyid TEXT NOT NULL UNIQUE,
    public_key_pem TEXT NOT NULL,
    created_ms INTEGER NOT NULL
) STRICT;
