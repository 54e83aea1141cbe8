"""The Celery worker, and the supervised processes in which it computes."""
