# Reads DPPA_URL and POSTGRES_PASSWORD from .env; see docs/operations.md.
x-dppa: &dppa
  build: .
  image: dppa
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgres://dppa:${POSTGRES_PASSWORD:?Set it in .env}@postgres:5432/dppa
    CELERY_BROKER_URL: redis://redis:6379/0
    DPPA_CACHE_URL: redis://redis:6379/1
    DPPA_URL: ${DPPA_URL:?Set it in .env}
  volumes:
    - files:/home/dppa/data
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_started }

services:
  web:
    <<: *dppa
    command: [gunicorn, --config, "python:dppa.operations.gunicorn", --bind, "0.0.0.0:8000"]
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 30s
  worker:
    <<: *dppa
    command: [celery, -A, dppa, worker, --concurrency, "2", --loglevel, INFO]
  scheduler:
    <<: *dppa
    command: [celery, -A, dppa, beat, --loglevel, INFO]
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: dppa
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, dppa]
      interval: 5s
  redis:
    image: redis:7
    restart: unless-stopped

volumes:
  database:
  files:
