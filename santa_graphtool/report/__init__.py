"""Results for people: the page, tables, the methods paragraph, layouts and drawing tools.

Nothing here knows any one analysis. Each analysis's own words and figures are in its folder.
"""
