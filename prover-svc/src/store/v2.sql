-- A crepe.v1.Reading. NULL for a commitment that was made under version 1.
ALTER TABLE commitments ADD COLUMN reading BLOB;

-- The warnings that are shown only if the claim holds, as a crepe.v1.Submission that has nothing else.
ALTER TABLE submissions ADD COLUMN warnings_if_holds BLOB NOT NULL DEFAULT X'';

-- Every witness that was found under version 1 is a shortest one.
ALTER TABLE submissions ADD COLUMN shortest_witness INTEGER NOT NULL DEFAULT 1;

-- The same claim as a row of `proofs`, proved in an older protocol. A row with neither a `proof` nor a
-- `failure`, which is a crepe.v1.Failure, is pending. `crashes` counts the daemons that died on it.
CREATE TABLE older_proofs (
    submission INTEGER NOT NULL REFERENCES proofs ON DELETE CASCADE,
    protocol_version INTEGER NOT NULL,
    crashes INTEGER NOT NULL DEFAULT 0,
    failure BLOB,
    leaked_json TEXT,
    memory_mib INTEGER,
    proof BLOB,
    PRIMARY KEY (submission, protocol_version),
    CHECK (failure IS NULL OR proof IS NULL),
    CHECK ((proof IS NULL) = (memory_mib IS NULL) AND (proof IS NULL) = (leaked_json IS NULL))
) STRICT;
