#!/bin/sh
# Starts PostgreSQL. The first time, makes a role and a database for each daemon.
set -eu
data=/var/lib/postgresql/data/cluster

if [ ! -e "$data" ]; then
    rm -rf "$data.new"
    initdb --pgdata "$data.new" --encoding UTF8 --locale C --data-checksums --auth reject >/dev/null
    # A role reaches only the database of its own name, and only over TLS. The superuser has no way in from a network.
    cat >"$data.new/pg_hba.conf" <<'END'
local   all      postgres            peer
hostssl sameuser prover,verifier all scram-sha-256
END
    for role in prover verifier; do
        password=$(cat "/secrets/$role.password")
        postgres --single -D "$data.new" -c exit_on_error=on -c log_min_error_statement=panic postgres >/dev/null <<END
CREATE ROLE $role LOGIN PASSWORD '$password'
CREATE DATABASE $role OWNER $role
REVOKE ALL ON DATABASE $role FROM PUBLIC
END
    done
    mv "$data.new" "$data"
fi

# The details of an error can quote a row, and the prover's rows are secret.
exec postgres -D "$data" -c listen_addresses='*' -c unix_socket_directories=/tmp -c log_error_verbosity=terse \
    -c ssl=on -c ssl_cert_file=/secrets/server.pem -c ssl_key_file=/secrets/server.key
