"""Tables as people save them: text in any encoding and with any delimiter, or workbooks.

Start at `table`; `vocabulary` says what the names of columns and curves mean, and `choice` which
column is taken where several could be.
"""
