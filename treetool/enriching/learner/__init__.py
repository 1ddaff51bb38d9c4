"""The one linear learner, with which every learned step makes its decisions about a tree.

A batch of trees becomes a table with a row for each node (`table.py`). Feature templates name cells
of that table (`features.py`), and a log-linear model weighs the features (`linear.py`). A step then
makes decisions of three kinds:

- `classifier.py` gives a node one class, such as a dependency relation.
- `outcomes.py` gives it an outcome with several components, such as the function tags "-LOC-PRD".
- `ranking.py` picks one of several other nodes for it, such as an antecedent.

Each decision is one call that also learns, if it is told the right answer. So a step trains and
runs by the same code, and in training it sees its own earlier mistakes.
"""
