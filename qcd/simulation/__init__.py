"""The Monte Carlo machinery behind ``average_delay`` and ``false_alarm_probability``."""
