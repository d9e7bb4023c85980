"""`ipm serve` and its client. docs/server.md gives the routes, limits and format."""
