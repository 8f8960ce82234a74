"""The window. It computes nothing: it asks `engine`, and draws the answers."""
