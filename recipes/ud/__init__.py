"""How the built-in converter to Universal Dependencies is made."""
