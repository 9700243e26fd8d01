"""The classical methods, and what every detector shares: traces, their fit and its test."""
