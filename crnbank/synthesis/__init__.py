"""Which networks satisfy a spec: the sweep and smt engines."""
