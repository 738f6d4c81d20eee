"""A network of mains, valves, sources and customers, from layers that hold no topology."""
