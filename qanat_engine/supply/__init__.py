"""Who loses water when a main is shut for repair: from GIS layers, or from an EPANET model."""
