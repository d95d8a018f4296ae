"""Many runs: planning them, sharing them out, and summing them up."""
