"""Checks that values which can be read are also plausible.

A value is refused where every estimate would be grossly wrong with it, and warned of where an analysis may not use it
or it may well be right. `confirmed_values` overrules both.
"""
