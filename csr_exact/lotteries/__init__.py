"""From probabilities to deterministic assignments."""
