"""Many runs of a simulator: the workers that make them, and the store that lets an analysis resume."""
