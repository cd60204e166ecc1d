-- Whether a call may be working on the record. Its lease says whether one is.
ALTER TABLE release_attestations ADD COLUMN running INTEGER NOT NULL DEFAULT 0;
UPDATE release_attestations SET running = resumable;
CREATE INDEX running_release_attestations ON release_attestations (position) WHERE running;

CREATE TABLE leases (
    work TEXT PRIMARY KEY,
    replica TEXT NOT NULL,
    token TEXT NOT NULL,
    expires_ms INTEGER NOT NULL,
    renewed INTEGER NOT NULL,
    done INTEGER,
    total INTEGER
) STRICT;
