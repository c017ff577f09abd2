"""Two engines behind one interface: nodes that exchange messages, and `dv` × `sync` on arrays."""
