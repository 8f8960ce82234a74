"""Outcomes over a plane of two parameters, or of two starting values."""
