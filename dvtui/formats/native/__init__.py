"""dvtui's own YAML format."""
