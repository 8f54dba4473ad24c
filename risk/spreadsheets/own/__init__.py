"""The layout of our own exports, shared by writing them and by reading them back.

A row travels as *cells*: its texts by field, such as "cause", "residual_severity", "extra.Plant" or "action.2.due".
"""
