"""One file for each command, named after it. A command parses, calls the API and prints.

Start at `app`, which lists them; `shared` has the options and messages that several use.
"""
