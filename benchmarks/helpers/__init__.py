"""The logs, cases and tables that the benchmark scripts and some tests share."""
