"""What the strategy algorithm calls: a request in, a result out."""
