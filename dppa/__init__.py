"""The Django project, and what every other part stands on."""
