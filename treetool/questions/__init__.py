"""What users ask of a grammar: probabilities, surprisal, lattices, EM and its rules."""
