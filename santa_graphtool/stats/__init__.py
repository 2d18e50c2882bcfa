"""Null models, exact moments and p-values."""
