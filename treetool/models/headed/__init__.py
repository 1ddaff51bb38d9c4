"""The head-driven models of Collins and Charniak, in which choices depend on head words.

All of them build a phrase from its head child outward, and share the decoder in `decoding/heads/`.
A model is a `Scheme`, which says what it annotates on trees and remembers in states, and a way to
score steps. Start with `base.py`.
"""
