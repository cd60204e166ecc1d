#!/bin/sh
# Runs first on every `docker compose up`. Hands out the daemons' keys, as the single machine's setup does, and then
# the database's certificate and each role's password, which it makes the first time.
set -eu
crepe-compose-setup
umask 077
daemon_user=10001:10001
postgres_user=999:999
secrets=/keys/database

if [ ! -e "$secrets" ]; then
    rm -rf "$secrets.new"
    # An authority of the database's own, which no daemon trusts for anything else.
    crepe init "$secrets.new" --only prover --name database --prover-addr postgres:5432 --days 3650 >/dev/null
    for role in prover verifier; do
        od -An -N24 -tx1 /dev/urandom | tr -d ' \n' >"$secrets.new/$role.password"
    done
    mv "$secrets.new" "$secrets"
fi

# Takes the contents from standard input. A replica that starts meanwhile never reads half of them.
give() {
    cat >"$1.new"
    chown "$2" "$1.new"
    mv "$1.new" "$1"
}

give /postgres/server.pem "$postgres_user" <"$secrets/prover.pem"
give /postgres/server.key "$postgres_user" <"$secrets/prover.key"
for role in prover verifier; do
    give "/postgres/$role.password" "$postgres_user" <"$secrets/$role.password"
    give "/$role/database-ca.pem" "$daemon_user" <"$secrets/ca.pem"
    password=$(cat "$secrets/$role.password")
    echo "postgresql://$role:$password@postgres/$role?sslrootcert=/config/database-ca.pem" |
        give "/$role/database-url" "$daemon_user"
done
