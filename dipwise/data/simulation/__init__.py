"""A forward model of rock, hole and tool, with exact truth."""
