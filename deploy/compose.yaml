# Both daemons on one machine. `docker compose up -d`, then `crepe --config client/client.toml …`.

x-crepe: &crepe
  build:
    context: ..
    dockerfile: deploy/Dockerfile
    target: ${CREPE_TARGET:-release}
    args:
      BUILD_IMAGE: ${CREPE_BUILD_IMAGE:-rust:1-bookworm}
      RUNTIME_IMAGE: ${CREPE_RUNTIME_IMAGE:-debian:bookworm-slim}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-daemon: &daemon
  <<: *crepe
  restart: unless-stopped
  # Above the daemons' own 20 seconds to finish what they are doing.
  stop_grace_period: 30s
  ulimits:
    core: 0
  depends_on:
    setup:
      condition: service_completed_successfully

x-health: &health
  interval: 5s
  timeout: 5s
  retries: 5
  start_period: 10s

services:
  setup:
    <<: *crepe
    command: [crepe-compose-setup]
    # Root, to hand each file to its owner.
    user: "0:0"
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    network_mode: none
    environment:
      CREPE_PROVER_PORT: ${CREPE_PROVER_PORT:-7401}
      CREPE_VERIFIER_PORT: ${CREPE_VERIFIER_PORT:-7402}
    volumes:
      - keys:/keys
      - prover-config:/prover
      - verifier-config:/verifier
      - ${CREPE_CLIENT_DIR:-./client}:/client

  prover:
    <<: *daemon
    command: [crepe-prover]
    environment:
      CREPE_PROVER_CONFIG: /config/prover.toml
      CREPE_PROVER__LISTEN: 0.0.0.0:7401
      CREPE_PROVER__METRICS_LISTEN: 0.0.0.0:9401
      CREPE_PROVER__DATA_DIR: /data
    ports: ["127.0.0.1:${CREPE_PROVER_PORT:-7401}:7401"]
    volumes: ["prover-config:/config:ro", "prover-data:/data"]
    healthcheck:
      <<: *health
      test: [CMD, crepe-prover, --health-check]

  verifier:
    <<: *daemon
    command: [crepe-verifier]
    environment:
      CREPE_VERIFIER_CONFIG: /config/verifier.toml
      CREPE_VERIFIER__LISTEN: 0.0.0.0:7402
      CREPE_VERIFIER__METRICS_LISTEN: 0.0.0.0:9402
      CREPE_VERIFIER__DATA_DIR: /data
    ports: ["127.0.0.1:${CREPE_VERIFIER_PORT:-7402}:7402"]
    volumes: ["verifier-config:/config:ro", "verifier-data:/data"]
    healthcheck:
      <<: *health
      test: [CMD, crepe-verifier, --health-check]

volumes:
  keys:
  prover-config:
  prover-data:
  verifier-config:
  verifier-data:
