"""Thin commands: parse, call the API, print."""
