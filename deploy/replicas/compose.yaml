# Two replicas of each daemon, PostgreSQL and a TCP balancer, on one machine.
# `docker compose up -d`, then `crepe --config ../client/client.toml …`.

x-locked: &locked
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  ulimits:
    core: 0

x-health: &health
  interval: 2s
  timeout: 12s
  retries: 5
  start_period: 30s

x-daemon: &daemon
  <<: *locked
  # The setup service builds it.
  image: ${CREPE_IMAGE:-crepe-replicas}
  pull_policy: never
  restart: unless-stopped
  # Above the daemons' own 20 seconds to finish what they are doing.
  stop_grace_period: 30s
  depends_on:
    setup: {condition: service_completed_successfully}
    postgres: {condition: service_healthy}

x-prover: &prover
  <<: *daemon
  # Read from a file, so that the password is not in `docker inspect`.
  command: [sh, -ec, "read -r url </config/database-url; CREPE_PROVER__DATABASE_URL=$$url exec crepe-prover"]
  environment:
    CREPE_PROVER_CONFIG: /config/prover.toml
    CREPE_PROVER__LISTEN: 0.0.0.0:7401
    CREPE_PROVER__METRICS_LISTEN: 0.0.0.0:9401
    CREPE_PROVER__DATA_DIR: /data
  networks: [default, prover-database]
  volumes: ["prover-config:/config:ro", /data]
  healthcheck:
    <<: *health
    test: [CMD, crepe-prover, --health-check]

x-verifier: &verifier
  <<: *daemon
  command: [sh, -ec, "read -r url </config/database-url; CREPE_VERIFIER__DATABASE_URL=$$url exec crepe-verifier"]
  environment:
    CREPE_VERIFIER_CONFIG: /config/verifier.toml
    CREPE_VERIFIER__LISTEN: 0.0.0.0:7402
    CREPE_VERIFIER__METRICS_LISTEN: 0.0.0.0:9402
    # Only uploaded proof files wait here.
    CREPE_VERIFIER__DATA_DIR: /data
  networks: [default, verifier-database]
  volumes: ["verifier-config:/config:ro", /data]
  healthcheck:
    <<: *health
    test: [CMD, crepe-verifier, --health-check]

services:
  setup:
    <<: *locked
    image: ${CREPE_IMAGE:-crepe-replicas}
    build:
      context: ../..
      dockerfile: deploy/Dockerfile
      target: ${CREPE_TARGET:-release}
      args:
        BUILD_IMAGE: ${CREPE_BUILD_IMAGE:-rust:1-bookworm}
        RUNTIME_IMAGE: ${CREPE_RUNTIME_IMAGE:-debian:bookworm-slim}
    command: [sh, /setup.sh]
    # Root, to hand each file to its owner.
    user: "0:0"
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    network_mode: none
    environment:
      CREPE_PROVER_PORT: ${CREPE_PROVER_PORT:-7401}
      CREPE_VERIFIER_PORT: ${CREPE_VERIFIER_PORT:-7402}
    volumes:
      - ./setup.sh:/setup.sh:ro
      - keys:/keys
      - prover-config:/prover
      - verifier-config:/verifier
      - postgres-secrets:/postgres
      - ${CREPE_CLIENT_DIR:-../client}:/client

  postgres:
    <<: *locked
    image: ${CREPE_POSTGRES_IMAGE:-postgres:17-bookworm}
    entrypoint: [sh, /postgres.sh]
    # The image's postgres user.
    user: "999:999"
    restart: unless-stopped
    stop_signal: SIGINT
    stop_grace_period: 60s
    shm_size: 256m
    environment:
      PGHOST: /tmp
    networks: [prover-database, verifier-database]
    tmpfs: [/tmp]
    volumes:
      - ./postgres.sh:/postgres.sh:ro
      - postgres-secrets:/secrets:ro
      - postgres-data:/var/lib/postgresql/data
    depends_on:
      setup: {condition: service_completed_successfully}
    healthcheck:
      <<: *health
      test: [CMD, pg_isready, --quiet]

  prover-1: *prover
  prover-2: *prover
  verifier-1: *verifier
  verifier-2: *verifier

  balancer:
    <<: *locked
    image: ${CREPE_HAPROXY_IMAGE:-haproxy:3.2}
    entrypoint: [haproxy, -db, -f, /haproxy.cfg]
    user: "99:99"
    restart: unless-stopped
    # As a container's first process, haproxy would not hear SIGTERM.
    init: true
    stop_signal: SIGTERM
    networks:
      default:
        # The names in the daemons' certificates.
        aliases: [prover, verifier]
    ports:
      - 127.0.0.1:${CREPE_PROVER_PORT:-7401}:7401
      - 127.0.0.1:${CREPE_VERIFIER_PORT:-7402}:7402
    volumes: ["./haproxy.cfg:/haproxy.cfg:ro"]
    depends_on:
      prover-1: {condition: service_healthy}
      prover-2: {condition: service_healthy}
      verifier-1: {condition: service_healthy}
      verifier-2: {condition: service_healthy}

networks:
  prover-database: {internal: true}
  verifier-database: {internal: true}

volumes:
  keys:
  postgres-data:
  postgres-secrets:
  prover-config:
  verifier-config:
