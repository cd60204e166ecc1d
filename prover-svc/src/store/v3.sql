-- The step from one release of a rule set to another. `record` is a crepe.v1.Release. `recipe` is what its rules are
-- proved with now, and while `must_align` they will be proved again, with the padding of the largest.
CREATE TABLE releases (
    id TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    position INTEGER NOT NULL,
    old_sha256 TEXT NOT NULL,
    new_sha256 TEXT NOT NULL,
    recipe TEXT NOT NULL,
    must_align INTEGER NOT NULL,
    ready INTEGER NOT NULL,
    record BLOB NOT NULL,
    UNIQUE (owner, position),
    UNIQUE (old_sha256, new_sha256, owner)
) STRICT;

-- The empty name stands for every verifier.
CREATE TABLE release_verifiers (
    release TEXT NOT NULL REFERENCES releases ON DELETE CASCADE,
    verifier TEXT NOT NULL,
    PRIMARY KEY (release, verifier)
) STRICT, WITHOUT ROWID;

-- Each changed rule. `record` is its crepe.v1.RuleRelation, or NULL while it is pending. A rule with no openings
-- can have no proof. `resumptions` counts the restarted daemons that have taken it up.
CREATE TABLE release_rules (
    release TEXT NOT NULL REFERENCES releases ON DELETE CASCADE,
    position INTEGER NOT NULL,
    resumptions INTEGER NOT NULL DEFAULT 0,
    record BLOB,
    old_opening TEXT,
    new_opening TEXT,
    PRIMARY KEY (release, position)
) STRICT;

CREATE INDEX pending_release_rules ON release_rules (release, position) WHERE record IS NULL;

CREATE TABLE release_proofs (
    release TEXT NOT NULL,
    position INTEGER NOT NULL,
    statement_sha256 TEXT NOT NULL,
    protocol_version INTEGER NOT NULL,
    memory_mib INTEGER NOT NULL,
    leaked_json TEXT NOT NULL,
    proof BLOB NOT NULL,
    PRIMARY KEY (release, position),
    FOREIGN KEY (release, position) REFERENCES release_rules ON DELETE CASCADE
) STRICT;

CREATE INDEX release_proofs_by_statement ON release_proofs (statement_sha256);
