"""Calls and state as lines of text, and the filters that choose the calls."""
