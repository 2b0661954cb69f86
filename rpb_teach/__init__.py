"""rpb-teach."""
