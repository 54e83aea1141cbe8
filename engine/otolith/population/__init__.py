"""Population dynamics that every model shares. Each formula works in Python and in a kernel."""
