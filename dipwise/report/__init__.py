"""Pictures, the folders that commands write, the demo and the review page."""
