# shellcheck shell=bash
# What the compose scripts share. It takes the folder of programs from $1, and the compose file from $compose_file.
# No image is pulled: each is made of this machine's own programs and libraries.
programs=$(realpath "$1")
cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit
scratch=$(mktemp -d)
project=crepe-test-$$
images=()

free_port() {
    python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'
}
CREPE_PROVER_PORT=$(free_port) CREPE_VERIFIER_PORT=$(free_port)
export CREPE_PROVER_PORT CREPE_VERIFIER_PORT
export CREPE_TARGET=prebuilt CREPE_RUNTIME_IMAGE=$project-base CREPE_CLIENT_DIR=$scratch/client
export CREPE_CONFIG=$scratch/client/client.toml

tool=(docker compose)
"${tool[@]}" version &>/dev/null || tool=(docker-compose)
compose() { "${tool[@]}" --project-name "$project" --file "$scratch/${compose_file:?}" "$@"; }
crepe() { "$programs/crepe" "$@"; }

clean_up() {
    local status=$?
    [[ $status -eq 0 ]] || compose logs --tail 30 || true
    compose down --volumes --rmi local --timeout 5 || true
    docker image rm "${images[@]}" >/dev/null || true
    rm -rf "$scratch"
    exit "$status"
}
trap clean_up EXIT

# copy_libraries IMAGE PROGRAM...
copy_libraries() {
    local root=$scratch/$1
    shift
    ldd "$@" | grep -oP '\s\K/[^ ]*' | sort -u | xargs cp -L --parents --target-directory "$root"
}

# make_image IMAGE COMMAND...: from the commands, and whatever is in $scratch/IMAGE already.
make_image() {
    local image=$1 root=$scratch/$1 name
    shift
    mkdir -p "$root/bin"
    for name in "$@"; do
        cp -L "$(PATH=$PATH:/usr/sbin type -P "$name")" "$root/bin/"
    done
    copy_libraries "$image" "$root"/bin/*
    tar -C "$root" -c . | docker import --change "ENV PATH=/usr/local/bin:/bin" - "$image" >/dev/null
    images+=("$image")
}

# make_base_image COMMAND...: and the build's context, in which the programs are.
make_base_image() {
    cp -r deploy .dockerignore "$scratch/"
    mkdir -p "$scratch/deploy/bin" "$scratch/client" "$scratch/$CREPE_RUNTIME_IMAGE"
    cp "$programs"/crepe{,-prover,-verifier} "$scratch/deploy/bin/"
    copy_libraries "$CREPE_RUNTIME_IMAGE" "$scratch"/deploy/bin/*
    make_image "$CREPE_RUNTIME_IMAGE" "$@"
}

wait_until_healthy() {
    local service attempt
    for service in "$@"; do
        for ((attempt = 0; attempt < 90; attempt++)); do
            [[ $(docker inspect --format '{{.State.Health.Status}}' "$(compose ps -q "$service")") == healthy ]] && continue 2
            sleep 1
        done
        echo "$service did not become healthy" >&2
        return 1
    done
}
