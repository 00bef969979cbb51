# Secrets come from a .env file beside this one and have no defaults: see docs/operations.md.
name: transecta

x-transecta: &transecta
  # Compose names each service's image after the service, and they share their layers.
  build: .
  pull_policy: build
  init: true
  environment:
    TRANSECTA_DATABASE_URL: postgresql://transecta:${POSTGRES_PASSWORD:?set it in .env}@database/transecta
    TRANSECTA_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis/0
  env_file:
    - path: transecta.env
      required: false

x-after-migration: &after-migration
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  database:
    image: ${POSTGIS_IMAGE:-postgis/postgis:17-3.5}
    restart: unless-stopped
    environment:
      POSTGRES_USER: transecta
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which the image's first-start set-up does not listen on.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=transecta]
      interval: 5s
      retries: 24

  redis:
    # It holds nothing that cannot be sent again, so it needs no volume.
    image: redis:7-alpine
    restart: unless-stopped
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep PONG]
      interval: 5s
      retries: 12

  migrate:
    <<: *transecta
    command: [migrate]
    depends_on:
      database:
        condition: service_healthy

  api:
    <<: [*transecta, *after-migration]
    command: [serve, --host, 0.0.0.0]
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health/ready', timeout=8)"]
      interval: 10s
      timeout: 10s
      start_period: 60s

  worker:
    <<: [*transecta, *after-migration]
    command: [worker, --workers, "1"]
    deploy:
      replicas: 2

volumes:
  database:
