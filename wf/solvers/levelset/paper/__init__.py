"""What the paper's two level-set schemes are made of. Both evolve a field on a whole grid."""
