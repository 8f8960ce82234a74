"""Who wins, for any model: its states, their stability, invasion rates, basins and maps."""
