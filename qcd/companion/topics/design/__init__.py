"""The designed mixture, and the ceiling that no rule passes."""
