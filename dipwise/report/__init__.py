"""Pictures of logs and picks."""
