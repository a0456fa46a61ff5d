"""From a snapshot of quotes to a clean market."""
