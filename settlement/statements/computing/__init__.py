"""Reads a month, and computes its charges and payments as unsaved rows."""
