"""Panels as pictures, tables and animations."""
