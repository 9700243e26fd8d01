"""From a checkpoint to an ONNX model, in floats or in eight-bit integers.

Start at `onnx_export`.
"""
