"""Image-guided interpolation (Hale 2009): filling pad gaps, and spreading values along seismic.

Start at `fill` or `interpolate`; `gridding` joins the numerical steps that both use.
"""
