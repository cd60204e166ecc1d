#!/bin/sh
# Runs before the daemons on every `docker compose up`. Makes the keys the first time, and gives each
# daemon, and the host, only the files that it needs.
set -eu
daemon_user=10001:10001
keys=/keys/crepe

if [ ! -e "$keys" ]; then
    rm -rf "$keys.new"
    crepe init "$keys.new" --host prover --host verifier \
        --prover-addr "127.0.0.1:$CREPE_PROVER_PORT" --verifier-addr "127.0.0.1:$CREPE_VERIFIER_PORT" >/dev/null
    mv "$keys.new" "$keys"
fi

give() {
    folder=$1 owner=$2
    shift 2
    for name in "$@"; do
        cp -p "$keys/$name" "$folder/$name"
        chown "$owner" "$folder/$name"
    done
}

# The authorities that `crepe trust` has added, and none that `crepe untrust` has removed.
give_peers() {
    rm -rf "$1/peers"
    mkdir -m 0755 "$1/peers"
    for peer in "$keys"/peers/*.pem; do
        [ ! -e "$peer" ] || give "$1" "$daemon_user" "peers/${peer##*/}"
    done
}

# `init` wrote the host's address for the prover, which in the verifier's container is the container itself.
point_at_prover() {
    while IFS= read -r line || [ -n "$line" ]; do
        case $line in
        'address = "127.0.0.1:'*) echo 'address = "prover:7401"' ;;
        *) printf '%s\n' "$line" ;;
        esac
    done <"$keys/verifier.toml" >/verifier/verifier.toml
}

give /prover "$daemon_user" prover.toml prover.pem prover.key ca.pem
give /verifier "$daemon_user" verifier.toml verifier.pem verifier.key attestation.key ca.pem
give_peers /prover
give_peers /verifier
point_at_prover
give /client "$(stat -c %u:%g /client)" \
    client.toml submitter.pem submitter.key operator.pem operator.key ca.pem attestation.pub.pem
echo "The host's configuration is client/client.toml."
