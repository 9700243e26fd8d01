"""The review page, on which picks are checked and edited in a browser.

Start at `build`, which writes it; its script and style are in `page`.
"""
