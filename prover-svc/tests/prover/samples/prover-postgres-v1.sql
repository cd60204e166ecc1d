-- A frozen dump of version 1 in PostgreSQL. Do not edit.
CREATE TABLE public.commitments (
    owner text NOT NULL,
    sha256 text NOT NULL,
    "position" bigint NOT NULL,
    request_id text,
    request_digest bytea,
    record bytea NOT NULL,
    opening text NOT NULL,
    reading bytea
);
CREATE TABLE public.crepe_prover_version (
    version bigint NOT NULL
);
CREATE TABLE public.history (
    owner text NOT NULL,
    "position" bigint NOT NULL,
    verifier text NOT NULL,
    origin text NOT NULL,
    rule bigint,
    statement_sha256 text NOT NULL,
    protocol_version bigint NOT NULL,
    begun bigint NOT NULL,
    finished bigint NOT NULL,
    first_ms bigint NOT NULL,
    last_ms bigint NOT NULL
);
CREATE TABLE public.leases (
    work text NOT NULL,
    replica text NOT NULL,
    token text NOT NULL,
    expires_ms bigint NOT NULL,
    renewed boolean NOT NULL,
    done bigint,
    total bigint
);
CREATE TABLE public.offers (
    statement_sha256 text NOT NULL,
    verifier text NOT NULL,
    submission bigint NOT NULL
);
CREATE TABLE public.older_proofs (
    submission bigint NOT NULL,
    protocol_version bigint NOT NULL,
    crashes bigint DEFAULT 0 NOT NULL,
    failure bytea,
    leaked_json text,
    memory_mib bigint,
    proof bytea,
    CONSTRAINT older_proofs_check CHECK (((failure IS NULL) OR (proof IS NULL))),
    CONSTRAINT older_proofs_check1 CHECK ((((proof IS NULL) = (memory_mib IS NULL)) AND ((proof IS NULL) = (leaked_json IS NULL))))
);
ALTER TABLE ONLY public.older_proofs ALTER COLUMN proof SET STORAGE EXTERNAL;
CREATE TABLE public.proofs (
    submission bigint NOT NULL,
    protocol_version bigint NOT NULL,
    memory_mib bigint NOT NULL,
    proof bytea NOT NULL
);
ALTER TABLE ONLY public.proofs ALTER COLUMN proof SET STORAGE EXTERNAL;
CREATE TABLE public.release_proofs (
    release text NOT NULL,
    "position" bigint NOT NULL,
    statement_sha256 text NOT NULL,
    protocol_version bigint NOT NULL,
    memory_mib bigint NOT NULL,
    leaked_json text NOT NULL,
    proof bytea NOT NULL
);
ALTER TABLE ONLY public.release_proofs ALTER COLUMN proof SET STORAGE EXTERNAL;
CREATE TABLE public.release_rules (
    release text NOT NULL,
    "position" bigint NOT NULL,
    resumptions bigint DEFAULT 0 NOT NULL,
    record bytea,
    old_opening text,
    new_opening text
);
CREATE TABLE public.release_verifiers (
    release text NOT NULL,
    verifier text NOT NULL
);
CREATE TABLE public.releases (
    id text NOT NULL,
    owner text NOT NULL,
    "position" bigint NOT NULL,
    old_sha256 text NOT NULL,
    new_sha256 text NOT NULL,
    recipe text NOT NULL,
    must_align boolean NOT NULL,
    ready boolean NOT NULL,
    record bytea NOT NULL,
    serial bigint NOT NULL
);
CREATE TABLE public.submissions (
    serial bigint NOT NULL,
    id text NOT NULL,
    owner text NOT NULL,
    "position" bigint NOT NULL,
    request_id text,
    request_digest bytea,
    left_commitment text,
    right_commitment text,
    unfinished boolean NOT NULL,
    resumptions bigint DEFAULT 0 NOT NULL,
    recipe text NOT NULL,
    record bytea NOT NULL,
    warnings_if_holds bytea NOT NULL,
    shortest_witness boolean DEFAULT true NOT NULL
);
INSERT INTO public.commitments VALUES ('local', '6e16a2160cf3dcb59e4e082bb70a7ed243e320c0e8a2fc3ce51b549efb7533e4', 1, NULL, NULL, '\x0a40366531366132313630636633646362353965346530383262623730613765643234336533323063306538613266633363653531623534396566623735333365341a06082010041804220c08f8ddb6d90610c0a2c79a03', '{
  "version": 1,
  "shape": {
    "nodes": 32,
    "classes": 4,
    "ranges": 4
  },
  "salt": "4e399018d533165bb7c197f5c1e3b567772e4809cef5abb9e19db30ba3fd1fca",
  "encoding": "650014802124801008811008811008811008811008811008811008811008811008811008811008811008811008216100400c00000000000000000000000000000000000000"
}', '\x');
INSERT INTO public.crepe_prover_version VALUES (1);
INSERT INTO public.history VALUES ('local', 1, 'local', '8beb4a4f645429fcfa7a2b850bda5845', NULL, 'a05b856f66737d91d39523c7e418cd2d69c94c1ffa947ee5bae6051864cb15df', 2, 1, 1, 1798156025242, 1798156025242);
INSERT INTO public.offers VALUES ('a05b856f66737d91d39523c7e418cd2d69c94c1ffa947ee5bae6051864cb15df', '', 1);
INSERT INTO public.proofs VALUES (1, 2, 33, '\x');
INSERT INTO public.submissions VALUES (1, '8beb4a4f645429fcfa7a2b850bda5845', 'local', 1, 'sample', '\x7a4a3809bc80aea9865e75599fa699e14e5650211818c8cc32a3284edbef6643', '6e16a2160cf3dcb59e4e082bb70a7ed243e320c0e8a2fc3ce51b549efb7533e4', NULL, false, 0, '{"calculus":"graph","multiplex":"full","padding":{"steps":0,"terms":0,"letters":0,"intervals":0,"strings":0,"string_length":0},"read_ms":9.408035}', '\x0a203862656234613466363435343239666366613761326238353062646135383435120673616d706c6520032a4e080112421240366531366132313630636633646362353965346530383262623730613765643234336533323063306538613266633363653531623534396566623735333365341a060a040a02612a32f4017b0a20202276657273696f6e223a20312c0a202022636c61696d223a2022657175616c222c0a2020226c656674223a207b0a2020202022736861323536223a202236653136613231363063663364636235396534653038326262373061376564323433653332306330653861326663336365353162353439656662373533336534220a20207d2c0a2020227269676874223a207b0a20202020227061747465726e223a2022612a222c0a20202020226f7074696f6e73223a207b0a20202020202022736561726368223a2066616c73652c0a20202020202022756e69636f6465223a2066616c73650a202020207d0a20207d0a7d5029599ab0fd648c8f2c4062d0017b2263616c63756c7573223a226772617068222c226d756c7469706c6578223a2266756c6c222c226c656674223a7b226e6f646573223a33322c22636c6173736573223a342c2272616e676573223a347d2c227269676874223a7b226e6f646573223a33322c22636c6173736573223a342c2272616e676573223a347d2c226c657474657273223a342c22696e74657276616c73223a382c227465726d73223a3235362c22737472696e6773223a302c22737472696e675f6c656e677468223a302c227374657073223a5b3235365d7d7a0c08f8ddb6d90610c0a2c79a03', '\x', true);
ALTER TABLE ONLY public.commitments
    ADD CONSTRAINT commitments_owner_position_key UNIQUE (owner, "position");
ALTER TABLE ONLY public.commitments
    ADD CONSTRAINT commitments_owner_request_id_key UNIQUE (owner, request_id);
ALTER TABLE ONLY public.commitments
    ADD CONSTRAINT commitments_pkey PRIMARY KEY (owner, sha256);
ALTER TABLE ONLY public.history
    ADD CONSTRAINT history_origin_statement_sha256_verifier_protocol_version_key UNIQUE (origin, statement_sha256, verifier, protocol_version);
ALTER TABLE ONLY public.history
    ADD CONSTRAINT history_pkey PRIMARY KEY (owner, "position");
ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_pkey PRIMARY KEY (work);
ALTER TABLE ONLY public.offers
    ADD CONSTRAINT offers_pkey PRIMARY KEY (statement_sha256, verifier, submission);
ALTER TABLE ONLY public.older_proofs
    ADD CONSTRAINT older_proofs_pkey PRIMARY KEY (submission, protocol_version);
ALTER TABLE ONLY public.proofs
    ADD CONSTRAINT proofs_pkey PRIMARY KEY (submission);
ALTER TABLE ONLY public.release_proofs
    ADD CONSTRAINT release_proofs_pkey PRIMARY KEY (release, "position");
ALTER TABLE ONLY public.release_rules
    ADD CONSTRAINT release_rules_pkey PRIMARY KEY (release, "position");
ALTER TABLE ONLY public.release_verifiers
    ADD CONSTRAINT release_verifiers_pkey PRIMARY KEY (release, verifier);
ALTER TABLE ONLY public.releases
    ADD CONSTRAINT releases_old_sha256_new_sha256_owner_key UNIQUE (old_sha256, new_sha256, owner);
ALTER TABLE ONLY public.releases
    ADD CONSTRAINT releases_owner_position_key UNIQUE (owner, "position");
ALTER TABLE ONLY public.releases
    ADD CONSTRAINT releases_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.submissions
    ADD CONSTRAINT submissions_id_key UNIQUE (id);
ALTER TABLE ONLY public.submissions
    ADD CONSTRAINT submissions_owner_position_key UNIQUE (owner, "position");
ALTER TABLE ONLY public.submissions
    ADD CONSTRAINT submissions_owner_request_id_key UNIQUE (owner, request_id);
ALTER TABLE ONLY public.submissions
    ADD CONSTRAINT submissions_pkey PRIMARY KEY (serial);
CREATE INDEX offers_by_submission ON public.offers USING btree (submission);
CREATE INDEX pending_older_proofs ON public.older_proofs USING btree (submission) WHERE ((memory_mib IS NULL) AND (failure IS NULL));
CREATE INDEX pending_release_rules ON public.release_rules USING btree (release, "position") WHERE (record IS NULL);
CREATE INDEX release_proofs_by_statement ON public.release_proofs USING btree (statement_sha256);
CREATE INDEX submissions_by_left ON public.submissions USING btree (owner, left_commitment);
CREATE INDEX submissions_by_right ON public.submissions USING btree (owner, right_commitment);
CREATE INDEX unfinished_releases ON public.releases USING btree (serial) WHERE (NOT ready);
CREATE INDEX unfinished_submissions ON public.submissions USING btree (serial) WHERE unfinished;
ALTER TABLE ONLY public.offers
    ADD CONSTRAINT offers_submission_fkey FOREIGN KEY (submission) REFERENCES public.proofs(submission) ON DELETE CASCADE;
ALTER TABLE ONLY public.older_proofs
    ADD CONSTRAINT older_proofs_submission_fkey FOREIGN KEY (submission) REFERENCES public.proofs(submission) ON DELETE CASCADE;
ALTER TABLE ONLY public.proofs
    ADD CONSTRAINT proofs_submission_fkey FOREIGN KEY (submission) REFERENCES public.submissions(serial) ON DELETE CASCADE;
ALTER TABLE ONLY public.release_proofs
    ADD CONSTRAINT release_proofs_release_position_fkey FOREIGN KEY (release, "position") REFERENCES public.release_rules(release, "position") ON DELETE CASCADE;
ALTER TABLE ONLY public.release_rules
    ADD CONSTRAINT release_rules_release_fkey FOREIGN KEY (release) REFERENCES public.releases(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.release_verifiers
    ADD CONSTRAINT release_verifiers_release_fkey FOREIGN KEY (release) REFERENCES public.releases(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.submissions
    ADD CONSTRAINT submissions_owner_left_commitment_fkey FOREIGN KEY (owner, left_commitment) REFERENCES public.commitments(owner, sha256);
ALTER TABLE ONLY public.submissions
    ADD CONSTRAINT submissions_owner_right_commitment_fkey FOREIGN KEY (owner, right_commitment) REFERENCES public.commitments(owner, sha256);
