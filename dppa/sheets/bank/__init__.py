"""Bank statements, as banks export them."""

# For use outside this package, by module.
PUBLIC = {
    "cells": "dong_in",
    "statements": "Credit Statement read_statements",
}
