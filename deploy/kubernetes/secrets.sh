#!/usr/bin/env bash
# Prints one daemon's two Secrets, for `kubectl apply --server-side -f -`.
#
#   secrets.sh prover|verifier DIR URL_FILE [DATABASE_FILE...]
#
# DIR is the folder from `crepe init`, and URL_FILE holds the daemon's database_url. Each DATABASE_FILE, such as the
# authority that sslrootcert names, appears in the pod as /config/database.NAME.
set -euo pipefail
shopt -s nullglob inherit_errexit

fail() {
    echo "secrets.sh: $*" >&2
    exit 2
}

[[ $# -ge 3 && $1 =~ ^(prover|verifier)$ ]] || fail "usage: secrets.sh prover|verifier DIR URL_FILE [DATABASE_FILE...]"
role=$1 folder=$2 url_file=$3
shift 3
names=("$role.pem" "$role.key" ca.pem)
[[ $role == prover ]] || names+=(attestation.key)
for file in "$folder/$role.toml" "${names[@]/#/"$folder"/}" "$url_file" "$@"; do
    [[ -r $file && ! -d $file ]] || fail "cannot read $file"
done
url=$(<"$url_file")
[[ $url =~ ^postgres(ql)?://[^[:space:]]*$ ]] || fail "$url_file does not hold one postgresql:// URL"

header() {
    printf -- '---\napiVersion: v1\nkind: Secret\nmetadata:\n  name: crepe-%s-%s\n  namespace: crepe-%s\ndata:\n' "$role" "$1" "$role"
}

# Takes the value from standard input.
entry() {
    [[ $1 =~ ^[A-Za-z0-9._-]+$ ]] || fail "$1: a Secret's key holds only letters, digits and ._-"
    printf '  "%s": "%s"\n' "$1" "$(base64 | tr -d '\n')"
}

secrets() {
    local name file
    header files
    # A Secret has no folders.
    sed -E "s,([\"'])peers/,\\1peers.,g" "$folder/$role.toml" | entry "$role.toml"
    for name in "${names[@]}"; do entry "$name" <"$folder/$name"; done
    for file in "$folder"/peers/*.pem; do entry "peers.${file##*/}" <"$file"; done
    for file in "$@"; do entry "database.${file##*/}" <"$file"; done
    header database
    printf %s "$url" | entry url
}

# All or nothing, since kubectl would apply a part.
whole=$(secrets "$@")
printf '%s\n' "$whole"
