# Bookworm's PostgreSQL client is version 15, like the server in compose.yaml.
FROM python:3.11-slim-bookworm
RUN apt-get update \
    && apt-get install --yes --no-install-recommends postgresql-client \
    && rm -rf /var/lib/apt/lists/*
COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && useradd --create-home --uid 10001 dppa \
    && install --directory --owner dppa --mode 700 /home/dppa/data
USER dppa
ENV DPPA_HOME=/home/dppa/data DPPA_LOG_LEVEL=INFO PYTHONUNBUFFERED=1
WORKDIR /home/dppa/data
EXPOSE 8000
CMD ["gunicorn", "--config", "python:dppa.operations.gunicorn", "--bind", "0.0.0.0:8000"]
