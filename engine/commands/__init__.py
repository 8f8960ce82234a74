"""The command line, but for the two commands that need Qt."""
