# shellcheck shell=bash disable=SC2154
# What scripts/released checks of commit 3fa3a68, whose daemons speak only protocol 1. It has no rule sets or proof files.

stored_submission() {
    "${folder[new]}/crepe" --json submit '[a-c]+' '[a-c][a-c]*' --reveal right --request-id stored |
        python3 -c 'import json, sys; print(json.load(sys.stdin)["submission"])'
}

echo "The released daemons write their databases."
start old prover
start old verifier
commit_at_prover
exits 1 old submit 'ab?' a
exits 0 old submit '[a-c]+' '[a-c][a-c]*' --reveal right --request-id stored --out stored
attests unnamed stored
sed 's/"equal"/"subset"/' stored >unknown
exits 1 old attest unknown
cp said refusal

echo "Present daemons on PostgreSQL have every record after --import, and serve the stored proofs."
records >before
for role in prover verifier; do
    stop "$role"
    psql "$server" -qc "CREATE DATABASE released_$role"
    export "CREPE_${role^^}__DATABASE_URL=${server%/*}/released_$role"
    "${folder[new]}/crepe-$role" --config "site/$role.toml" --import "site/$role-data/$role.db"
    start new "$role"
done
records | diff before - || fail "the imported records differ"
attests 1 stored
exits 0 new history
said "$(stored_submission)"
submits_and_attests old 2
unset CREPE_{PROVER,VERIFIER}__DATABASE_URL
start old prover
start old verifier
records | diff before - || fail "--import changed the released databases"

echo "A present verifier attests the released prover's proofs, and keeps its records."
records >before
"${folder[old]}/crepe-verifier" --config site/verifier.toml --backup released-verifier.db
start new verifier
records | diff before - || fail "the verifier's records changed"
submits_and_attests new 1
exits 0 new submissions list
exits 0 new commitments list

echo "A present prover keeps its records, and serves the stored proofs."
records >before
start new prover
records | diff before - || fail "the prover's records changed"
attests 1 stored
exits 0 old submit '[a-c]+' '[a-c][a-c]*' --reveal right --request-id stored --out repeated
cmp stored repeated

echo "Two present daemons use protocol 2."
submits_and_attests old 2
exits 0 new submit --search --subset 'a.{0,16}b.{0,16}c' 'a.*b.*c' --out gap
said "protocol 1 must upgrade"
attests 2 gap
exits 0 new submit --engine python --reveal right '\d\d*' '\d+' --out directive
attests 2 directive
grep -qF '(*ENGINE=python)' directive || fail "the statement does not show its reading"

echo "A submission that the released prover stored gives a proof file, whose attestation the released crepe accepts."
exits 0 new submissions prove "$(stored_submission)" --proof-out stored.proof
exits 0 new attest stored.proof --out file.attestation
exits 0 old verify file.attestation --key site/attestation.pub.pem --statement stored
said "file:"
exits 0 old attestations list

echo "The released verifier, on its backup from before the upgrade, attests a present prover's proofs."
stop verifier
rm -r site/verifier-data
install -D -m 600 released-verifier.db site/verifier-data/verifier.db
start old verifier
attests unnamed stored
submits_and_attests new unnamed
exits 0 new submit --search '\bcat\b' '(?:^|\W)cat(?:\W|$)' --out boundary
attests unnamed boundary

echo "It refuses a public directive by name, and is not told why it gets no proof in protocol 2."
exits 2 old attest directive
said "right pattern"
said "(*"
exits 1 old attest gap
diff refusal said || fail "the refusal is not the usual one"
grep -qF "the verifier must upgrade" prover.log || fail "the prover's log does not say why it refused"

echo "With min_protocol = 2, only a present verifier is served."
CREPE_PROVER__MIN_PROTOCOL=2 start new prover
exits 0 new submissions watch "$(stored_submission)"
exits 1 old attest boundary
diff refusal said || fail "the refusal is not the usual one"
start new verifier
attests 2 boundary
attests 2 stored
