# shellcheck shell=bash disable=SC2154
# What scripts/released checks of commit d1566ab, which writes version 1 of manifests, secrets and release proofs.

# write_rules FILE PATTERN: three rules in the format of FILE's name. The rule 1 has PATTERN, and the others never change.
write_rules() {
    case $1 in
    *.jsonl) printf '%s\n' "{\"id\": \"1\", \"pattern\": \"$2\"}" '{"id": "2", "pattern": "kept", "negated": true}' \
        '{"id": "3", "pattern": "(un)read\\1"}' ;;
    *.conf) printf '%s\n' "SecRule ARGS \"@rx $2\" \"id:1,phase:2,deny\"" \
        'SecRule REQUEST_URI "@rx ^/admin$" "id:2,phase:1,deny,chain"' '    SecRule REQUEST_METHOD "!@rx GET" "t:none"' \
        'SecRule ARGS "@pm cmd exec" "id:3,phase:2,deny"' ;;
    *.cf) printf '%s\n' "body R1 /$2/i" 'score R1 2.0' 'header R2 Subject =~ /urgent\s+reply/' 'meta R3 R1 && R2' ;;
    esac >"$1"
}

# shows_wider old|new ARGUMENTS: `crepe release ARGUMENTS` must succeed, and list the rule 1 as wider and the rule 2 as unchanged.
shows_wider() {
    exits 0 "$1" --json release "${@:2}"
    grep -qE '"id":"R?1","change":"wider"' said || fail "the $1 crepe release ${*:2} does not list the rule 1 as wider"
    grep -qE '"id":"R?2","change":"unchanged"' said || fail "the $1 crepe release ${*:2} does not list the rule 2 as unchanged"
}

# seals old|new RULES NAME [OPTIONS]
seals() {
    exits 0 "$1" release seal "$2" --out "$3.json" --secrets "$3.secrets" "${@:4}"
}

# audits old|new RULES OTHER-RULES NAME: the release NAME must stand for RULES, and not for OTHER-RULES.
audits() {
    exits 0 "$1" release audit "$2" --secrets "$4.secrets" --manifest "$4.json"
    exits 1 "$1" release audit "$3" --secrets "$4.secrets" --manifest "$4.json"
}

check_files() {
    local first=first.$1 second=second.$1 third=third.$1 before
    write_rules "$first" 'union'
    write_rules "$second" 'union|select'
    write_rules "$third" 'union|select|insert'

    echo "The present crepe verifies, audits and continues the released one's files, for rules in .$1."
    seals old "$first" v1 --name v1
    seals old "$second" v2 --after v1.secrets
    shows_wider old prove v1.secrets v2.secrets --out v1-v2.proof
    shows_wider new verify v1.json v2.json v1-v2.proof --require wider
    exits 1 new release verify v1.json v2.json v1-v2.proof --require narrower
    audits new "$first" "$second" v1
    audits new "$second" "$first" v2
    exits 0 new release manifest v2.secrets --out again.json
    cmp v2.json again.json
    shows_wider new prove v1.secrets v2.secrets --out again.proof
    shows_wider new verify v1.json v2.json again.proof --require wider
    seals new "$third" v3 --after v2.secrets
    audits new "$third" "$second" v3
    shows_wider new prove v2.secrets v3.secrets --out v2-v3.proof
    shows_wider new verify v2.json v3.json v2-v3.proof --require wider
    shows_wider new verify v1.json v2.json v3.json v1-v2.proof v2-v3.proof --require wider

    echo "The released crepe does the same with what the present one writes under --format-version 1."
    seals new "$first" w1 --format-version 1
    audits old "$first" "$second" w1
    for before in w1 v1; do
        seals new "$second" "after-$before" --after "$before.secrets" --format-version 1
        audits old "$second" "$first" "after-$before"
        shows_wider new prove "$before.secrets" "after-$before.secrets" --out step.proof --format-version 1
        shows_wider old verify "$before.json" "after-$before.json" step.proof --require wider
    done
    seals old "$third" w3 --after after-v1.secrets
    shows_wider old prove after-v1.secrets w3.secrets --out last.proof
    shows_wider old verify v1.json after-v1.json w3.json step.proof last.proof --require wider
}

# attests_release old|new NAME: both versions of crepe must accept the attestation of the step from the release `base` to NAME.
attests_release() {
    local version
    shows_wider "$1" attest base.json "$2.json" --out release.attestation --require wider
    for version in old new; do
        shows_wider "$version" verify base.json "$2.json" release.attestation --key site/attestation.pub.pem --require wider
    done
}

# submits_and_attests_release old|new: that version of crepe seals a new release in version 1, and takes it through the daemons.
submits_and_attests_release() {
    local options=()
    [[ $1 == old ]] || options=(--format-version 1)
    rm -f fresh-release.secrets
    seals "$1" next.conf fresh-release --after base.secrets "${options[@]}"
    # Whichever daemon is the released one, a release that is not ready is no false claim.
    exits 4 new release attest base.json fresh-release.json
    said "try again"
    shows_wider "$1" submit base.secrets fresh-release.secrets
    attests_release "$1" fresh-release
}

all_records() {
    records
    "${folder[old]}/crepe" --json release list
    "${folder[old]}/crepe" --json release attestations list
}

# use_database prover|verifier sqlite|postgres NAME: that daemon starts on a new, empty database from now on.
use_database() {
    unset "CREPE_${1^^}__"{DATA_DIR,DATABASE_URL}
    if [[ $2 == sqlite ]]; then
        export "CREPE_${1^^}__DATA_DIR=$PWD/$3"
    else
        psql "$server" -qc "CREATE DATABASE $3"
        export "CREPE_${1^^}__DATABASE_URL=${server%/*}/$3"
    fi
}

check_daemons() {
    local role version
    echo "The released daemons write their databases in $1."
    for role in prover verifier; do
        use_database "$role" "$1" "released_$role"
        start old "$role"
    done
    commit_at_prover
    exits 0 old submit '[a-c]+' '[a-c][a-c]*' --reveal right --out stored
    attests 2 stored
    shows_wider old submit base.secrets stored-release.secrets
    attests_release old stored-release

    for role in verifier prover; do
        echo "A present $role keeps its records, and attests what was stored and what is new."
        all_records >before
        start new "$role"
        all_records | diff before - || fail "the $role's records changed"
        attests 2 stored
        attests_release new stored-release
        for version in old new; do submits_and_attests_release "$version"; done
        [[ $1 != sqlite ]] || submits_and_attests new 2
    done

    echo "The released verifier attests a present prover's proofs."
    use_database verifier "$1" second_verifier
    start old verifier
    attests 2 stored
    attests_release old stored-release
    for version in old new; do submits_and_attests_release "$version"; done
    [[ $1 != sqlite ]] || submits_and_attests old 2
}

for extension in jsonl conf cf; do
    rm -f ./*.secrets
    check_files "$extension"
done

echo "Each version of crepe checks the other's proof file, made from the other's opening."
for versions in "old new" "new old"; do
    read -r one other <<<"$versions"
    exits 0 "$one" commit 'x[0-9]+' --opening-out "$one.opening"
    exits 0 "$other" prove --left-opening "$one.opening" 'x[0-9][0-9]*' --proof-out claim.proof
    exits 0 "$one" verify claim.proof
done

write_rules base.conf 'union'
write_rules next.conf 'union|select'
seals old base.conf base
seals old next.conf stored-release --after base.secrets
check_daemons sqlite
check_daemons postgres
