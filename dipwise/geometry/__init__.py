"""Sinusoids, planes and surveys."""
