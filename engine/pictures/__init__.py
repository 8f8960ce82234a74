"""What the panels draw, as plain data in the plots' own coordinates."""
