"""The frozen app and its installers. See docs/installers.md."""
