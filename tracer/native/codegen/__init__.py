"""Writes the part of the interposer that derives from the call table and from `wire`."""
