"""Studies that run whole simulations: compare, sweep and grade."""
