# Put POSTGRES_PASSWORD, and any FMEA_ setting, in a file named .env beside this one. See docs/deployment.md.
name: kite-fmea

x-kite: &kite
  build: .
  env_file: .env
  environment:
    DATABASE_URL: postgres://kite@postgres/kite
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis/0
  # Holds the generated secret key, which all processes must share, and backups.
  volumes: [data:/data]
  init: true
  restart: unless-stopped
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-checked: &checked
  interval: 30s
  timeout: 20s
  start_period: 30s

services:
  migrate:
    <<: *kite
    command: [fmea, migrate, --noinput]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *kite
    command: [fmea, serve, --no-migrate, --processes, "2", --host, 0.0.0.0, --port, "8000"]
    ports: ["${LISTEN:-127.0.0.1:8000}:8000"]
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, "import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:8000/healthz')"]

  worker:
    <<: *kite
    command: [fmea, worker, --queue, scores]
    healthcheck:
      <<: *checked
      test: [CMD, fmea, health, scores_worker]

  # Apart, so that a long import or export never holds up scores.
  job-worker:
    <<: *kite
    command: [fmea, worker, --queue, jobs]
    healthcheck:
      <<: *checked
      test: [CMD, fmea, health, jobs_worker]

  scheduler:
    <<: *kite
    command: [fmea, scheduler]
    healthcheck:
      <<: *checked
      test: [CMD, fmea, health, scheduler]

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: kite
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: [postgres:/var/lib/postgresql/data]
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, kite]
      interval: 5s
      retries: 20

  # No volume: the database holds what is owed, and the scheduler sends it again.
  redis:
    image: redis:7.2
    command: [redis-server, --save, "", --appendonly, "no"]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  postgres:
