"""What an upgrade has to tell its administrator."""

from django.dispatch import Signal

# Sent once a command has migrated the database. Each receiver returns a list of messages.
upgraded = Signal()
