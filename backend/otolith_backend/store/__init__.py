"""The database, which owns everything: uploads, runs, batches and results."""
