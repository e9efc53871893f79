"""What every layer shares: arrays, errors, messages, units and progress."""
