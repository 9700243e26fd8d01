"""Tables as people save them: text in any encoding and with any delimiter, or workbooks.

Start at `table`; `names` says what the names of columns and curves mean.
"""
