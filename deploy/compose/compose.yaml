# Two replicas on one PostgreSQL. docs/deployment.md shows how to make .env and secrets/tokens.
name: trueorbit

x-replica: &replica
  build:
    context: ../..
    dockerfile: deploy/Dockerfile
  environment:
    TRUEORBIT_LEDGER: postgres://trueorbit@postgres/trueorbit
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    TRUEORBIT_TOKENS: /etc/trueorbit/tokens
    # Turn these on before publishing a port beyond loopback.
    # TRUEORBIT_TLS_CERT: /etc/trueorbit/cert.pem
    # TRUEORBIT_TLS_KEY: /etc/trueorbit/key.pem
  volumes:
    # The folder and not the file, so that a replica sees a tokens file that an editor replaced.
    - ./secrets:/etc/trueorbit:ro
  depends_on:
    postgres:
      condition: service_healthy
  restart: unless-stopped
  stop_grace_period: 15s
  # Half of this is the budget for orbits.
  mem_limit: 8g
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  replica-1:
    <<: *replica
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:9464:9464"]

  replica-2:
    <<: *replica
    ports: ["127.0.0.1:50052:50051", "127.0.0.1:9465:9464"]

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: trueorbit
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - ledger:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, as the server that sets up a new cluster listens only on a socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=trueorbit]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  ledger:
