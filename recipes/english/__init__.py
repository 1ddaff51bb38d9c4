"""Prepares the data of the English models. rules.mk runs these scripts."""
