"""A generated town with every input that the analyses need.

`layout.Town` holds the streets and the terrain. Each other module has a function
`layers(town, rng) -> dict[str, ResultTable | str]` that adds its layers (or, as text, its files) by name.
`jobs.run_sampledata.PARTS` lists them.
"""
