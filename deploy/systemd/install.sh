#!/usr/bin/env bash
# Installs or updates one daemon as a systemd service, and restarts it. It never touches the daemon's database.
#
#   install.sh [--reload] prover|verifier DIR [PROGRAMS]
#
# --reload copies only the configuration and the keys, and has the running daemon take them with no run dropped. Use it
# after `crepe trust`, `untrust` or `rotate`.
#
# DIR is the folder from `crepe init`. PROGRAMS holds crepe and the daemon (default: target/release).
# With DESTDIR set, the files go under that folder and the running system is left alone.
set -euo pipefail

fail() {
    echo "install.sh: $*" >&2
    exit 2
}

here=$(cd "$(dirname "$0")" && pwd)
reload=
if [[ ${1:-} == --reload ]]; then
    reload=yes
    shift
fi
[[ $# -ge 2 && $# -le 3 && ($1 == prover || $1 == verifier) ]] ||
    fail "usage: install.sh [--reload] prover|verifier DIR [PROGRAMS]"
role=$1 source=$2 programs=${3:-$here/../../target/release} root=${DESTDIR:-}
service=crepe-$role config=$root/etc/crepe/$role
rules=$root/etc/tmpfiles.d/$service.conf

files=("$role.toml" "$role.pem" "$role.key" ca.pem)
[[ $role == prover ]] || files+=(attestation.key)

[[ -n $root || $EUID -eq 0 ]] || fail "run this as root"
if [[ -n $reload ]]; then
    [[ -f $rules ]] || fail "no $service that can reload is installed; run this once without --reload"
    programs=$root/usr/local/bin
fi
for program in crepe "$service"; do
    [[ -x $programs/$program ]] || fail "$programs/$program is missing; run \`cargo build --release\` first"
done
for name in "${files[@]}"; do
    [[ -f $source/$name ]] || fail "$source/$name is missing; \`crepe init\` writes it"
done
"$programs/$service" --config "$source/$role.toml" --check-config

# The configuration may hold a key or a password, so every file is as private as a key. The rules for systemd-tmpfiles
# then let the daemon's group in.
install -d -m 0755 "$root/etc/crepe"
staged=$(mktemp -d "$config.XXXXXX")
trap 'rm -rf "$staged"' EXIT
install -d -m 0700 "$staged/peers"
shopt -s nullglob
for peer in "$source"/peers/*.pem; do files+=("peers/${peer##*/}"); done
for name in "${files[@]}"; do install -m 0600 "$source/$name" "$staged/$name"; done
env "CREPE_${role^^}__TLS__KEY=$staged/$role.key" "CREPE_VERIFIER__ATTESTATION__KEY=$staged/attestation.key" \
    "$programs/$service" --config "$staged/$role.toml" --check-config ||
    fail "$role.toml needs a file that is not copied; put other authorities in $source/peers, as NAME.pem"

install -d -m 0700 "$config" "$config/peers"
for name in "${files[@]}"; do mv -f "$staged/$name" "$config/$name"; done
for peer in "$config"/peers/*.pem; do
    [[ -e $source/peers/${peer##*/} ]] || rm "$peer"
done

if [[ -z $reload ]]; then
    install -d -m 0755 "$root/usr/local/bin" "$root/etc/systemd/system" "${rules%/*}"
    for program in crepe "$service"; do
        [[ $programs/$program -ef $root/usr/local/bin/$program ]] || install -m 0755 "$programs/$program" "$root/usr/local/bin/"
    done
    install -m 0644 "$here/$service.service" "$root/etc/systemd/system/"
    sed "s/@ROLE@/$role/g" "$here/crepe.tmpfiles" >"$rules"
fi

if [[ -z $root ]]; then
    id -u "$service" &>/dev/null || useradd --system --user-group --no-create-home --shell /usr/sbin/nologin "$service"
    systemd-tmpfiles --create "$rules"
    if [[ -n $reload ]]; then
        systemctl reload-or-restart "$service"
    else
        systemctl daemon-reload
        systemctl enable "$service"
        systemctl restart "$service"
    fi
fi
echo "Installed $service with the configuration in $config."
