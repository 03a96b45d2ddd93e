"""Running the service: logs, health, metrics and backups."""

# For use outside this package, by module.
PUBLIC = {
    "logs": "log logged_with request_id",
}
