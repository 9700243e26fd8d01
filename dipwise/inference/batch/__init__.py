"""Picking many logs: what to pick, where the picks go, and the processes that do the work.

Start at `running`.
"""
