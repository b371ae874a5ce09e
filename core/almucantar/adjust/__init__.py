"""Least squares, covariance, outliers and the error budget."""
