"""What every compiled kernel stands on: compilation, its cache, and exact derivatives."""
