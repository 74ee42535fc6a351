"""Canonical analysis in windows of Z: rho(z) and its band, from arrays."""
