"""What the parts share: running Candela, talking to it, and reporting."""
