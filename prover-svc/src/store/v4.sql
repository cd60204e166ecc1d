-- Orders all owners' releases.
ALTER TABLE releases ADD COLUMN serial INTEGER NOT NULL DEFAULT 0;
UPDATE releases SET serial = rowid;

-- The work that is looked for again and again.
CREATE INDEX unfinished_submissions ON submissions (serial) WHERE unfinished;
CREATE INDEX unfinished_releases ON releases (serial) WHERE NOT ready;
CREATE INDEX pending_older_proofs ON older_proofs (submission) WHERE memory_mib IS NULL AND failure IS NULL;

-- Which verifier has had which statement proved. `origin` is a submission's id, or with a `rule` a release's. A row
-- outlasts both.
CREATE TABLE history (
    owner TEXT NOT NULL,
    position INTEGER NOT NULL,
    verifier TEXT NOT NULL,
    origin TEXT NOT NULL,
    rule INTEGER,
    statement_sha256 TEXT NOT NULL,
    protocol_version INTEGER NOT NULL,
    begun INTEGER NOT NULL,
    finished INTEGER NOT NULL,
    first_ms INTEGER NOT NULL,
    last_ms INTEGER NOT NULL,
    PRIMARY KEY (owner, position),
    UNIQUE (origin, statement_sha256, verifier, protocol_version)
) STRICT;

CREATE TABLE leases (
    work TEXT PRIMARY KEY,
    replica TEXT NOT NULL,
    token TEXT NOT NULL,
    expires_ms INTEGER NOT NULL,
    renewed INTEGER NOT NULL,
    done INTEGER,
    total INTEGER
) STRICT;
