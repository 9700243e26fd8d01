"""The network, and the shipped weights with their description.

Start at `layout`, on which training and inference must agree. Only `network` needs torch.
"""
