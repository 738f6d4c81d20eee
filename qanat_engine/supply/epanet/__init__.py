"""An EPANET model, and one pressure-driven run of it with some links shut."""
