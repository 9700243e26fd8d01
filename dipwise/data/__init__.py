"""File formats, conditioning and simulation."""
