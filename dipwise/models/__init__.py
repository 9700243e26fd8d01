"""The network, and the shipped weights with their description."""
