"""Gause beside its peers, and the real window under a real pointer. See docs/performance.md."""
