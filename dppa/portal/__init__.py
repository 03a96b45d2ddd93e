"""What every page shares: formats, charts, styles and the server."""
