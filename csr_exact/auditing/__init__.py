"""The search for the proofs and witnesses that an audit certificate holds."""
