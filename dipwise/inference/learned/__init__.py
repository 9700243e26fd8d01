"""The learned detector: the network in ONNX Runtime, and the way from its maps to traces.

Start at `detector`.
"""
