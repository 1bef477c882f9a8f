"""The cases of `growth.py`. Each scales one thing, so that ten times the size is ten times the work."""
