#!/usr/bin/env python
"""The same subcommands as `dppa`, and Django's own."""

from dppa.cli import main

if __name__ == "__main__":
    main()
