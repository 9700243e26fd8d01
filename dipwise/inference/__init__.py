"""From a log to picks: the network, trace extraction, the pipeline and scoring."""
