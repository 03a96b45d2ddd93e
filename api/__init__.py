"""The REST API: thin doors onto the functions and forms that the pages use."""

# For use outside this package: no name, only its routes.
PUBLIC: dict[str, str] = {}
