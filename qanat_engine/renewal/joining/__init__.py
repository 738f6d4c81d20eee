"""Plans made of joined-up projects, each with a least length and a set-up cost."""
