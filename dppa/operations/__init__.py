"""Running the service: logs, health, metrics and backups."""
