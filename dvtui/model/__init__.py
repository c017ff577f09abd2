"""Plain typed data: networks, settings, actions, scenarios and errors."""
