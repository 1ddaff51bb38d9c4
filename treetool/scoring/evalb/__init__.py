"""A scorer that reproduces EVALB, the program by Satoshi Sekine and Michael Collins.

lines.py reads each sentence, parameters.py reads the settings, rules.py scores a pair of sentences
and report.py writes the output, with debugging.py for its optional parts. results.py is the Python
function. EVALB's oddities are kept on purpose, since published figures depend on them.
"""
