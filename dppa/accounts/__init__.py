"""Organisations, their users and the audit trail."""
