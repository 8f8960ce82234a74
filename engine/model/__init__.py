"""Expressions, the model definition and its reader."""
