"""From a log as recorded to the even, masked and normalised image that a detector sees.

Start at `condition`, then `views`. Every trained model depends on what they do.
"""
