"""Fitting any model that supplies an objective with its gradient: search, covariance, verdict and seeds."""
