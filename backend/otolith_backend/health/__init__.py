"""Whether the server, and its workers, are ready."""
