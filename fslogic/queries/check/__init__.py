"""Questions about the declarations themselves: findings, proofs and differences."""
