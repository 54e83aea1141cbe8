"""A stock as it was imported, from whatever files, and the models that are made of it."""
