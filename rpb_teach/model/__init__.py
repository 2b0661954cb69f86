"""The cutting-plane model (2), the policies that prune it, and subproblem (3)."""
