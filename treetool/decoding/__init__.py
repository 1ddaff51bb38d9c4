"""The decoders: searches for a sentence's best trees, over numbered symbols and arrays.

`chart/` runs CKY and prunes it to a forest, which `heads/` and `fragments/` search again under
richer models. `spans/` serves the neural network, `derivations/` the transition systems, and
`exact/` any context-free grammar.
"""
