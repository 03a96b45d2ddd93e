"""The REST API: thin doors onto the functions and forms that the pages use."""
