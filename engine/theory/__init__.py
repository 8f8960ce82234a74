"""One module a paper. Each lists its classes in THEORIES, and `lookup` finds them here."""
