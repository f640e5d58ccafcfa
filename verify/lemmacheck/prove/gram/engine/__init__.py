"""From forms to multipliers that leave a sum of squares. It knows nothing of trees, laws or proofs."""
