"""One module a panel. Each names its class PANEL, and the window finds it here."""
