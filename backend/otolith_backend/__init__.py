"""The REST API, the store, the settings and the `otolith` command."""
