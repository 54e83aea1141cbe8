"""The queue: what is waiting, what is running, and on how many workers."""
