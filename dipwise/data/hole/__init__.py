"""The hole's geometry: its diameter and its course, from a log's curves, a survey or the user.

Start at `at_depth`, which answers for any depth, and at `trajectory` for the course.
"""
