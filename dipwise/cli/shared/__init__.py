"""What several commands have in common: options, messages, progress and output files.

Start at `options`.
"""
