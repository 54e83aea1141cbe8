# A working group's server. docs/deployment.md says how to start it, and how to put TLS in front.
x-otolith: &otolith
  build: .
  image: otolith:local
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    OTOLITH_AUTH: required
    OTOLITH_DATABASE_URL: postgresql://otolith:${OTOLITH_DATABASE_PASSWORD:?set it in .env}@database:5432/otolith
    OTOLITH_BROKER_URL: redis://:${OTOLITH_BROKER_PASSWORD:?set it in .env}@broker:6379/0
    OTOLITH_JOBS: ${OTOLITH_JOBS:-2}
    # The web port is open only to this machine, so whatever reaches it is the proxy.
    FORWARDED_ALLOW_IPS: "*"
  volumes:
    - kernels:/cache
    - backups:/backups
  depends_on:
    migrate: { condition: service_completed_successfully }
    broker: { condition: service_healthy }

services:
  database:
    image: postgres:16
    restart: unless-stopped
    command: ["postgres", "-c", "max_connections=200"]
    environment:
      POSTGRES_USER: otolith
      POSTGRES_DB: otolith
      POSTGRES_PASSWORD: ${OTOLITH_DATABASE_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "otolith"]
      interval: 5s
      retries: 12

  # It holds nothing that matters, so it saves nothing.
  broker:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", "", "--requirepass", "${OTOLITH_BROKER_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${OTOLITH_BROKER_PASSWORD:?set it in .env}
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep PONG"]
      interval: 5s
      retries: 12

  migrate:
    <<: *otolith
    command: ["otolith", "migrate"]
    restart: "no"
    depends_on:
      database: { condition: service_healthy }

  web:
    <<: *otolith
    command: ["otolith", "serve", "--host", "0.0.0.0", "--port", "8000", "--no-worker"]
    ports:
      - "127.0.0.1:${OTOLITH_PORT:-8000}:8000"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=8)"]
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *otolith
    command: ["otolith", "worker"]
    healthcheck:
      test: ["CMD", "otolith", "check-worker"]
      interval: 60s
      timeout: 30s
      start_period: 30s

volumes:
  database:
  kernels:
  backups:
