# The public API, one name a line. docs/python.md describes it.

from .errors import TreetoolError as TreetoolError
from .grammar.checks import Diagnosis as Diagnosis
from .grammar.sampling import Sample as Sample
from .models.base import Model as Model
from .models.grammars import check_grammar as check_grammar
from .models.grammars import chomsky_normal_form as chomsky_normal_form
from .models.grammars import export_grammar as export_grammar
from .models.grammars import generate as generate
from .models.grammars import grammar_from_text as grammar_from_text
from .models.probabilities import Likelihood as Likelihood
from .models.probabilities import Probability as Probability
from .models.probabilities import probabilities as probabilities
from .models.probabilities import probability as probability
from .models.reestimation import random_grammar as random_grammar
from .models.reestimation import reestimate as reestimate
from .models.registry import load as load
from .models.registry import train as train
from .parsing.parses import Parse as Parse
from .scoring.attachment import evaluate_dependencies as evaluate_dependencies
from .scoring.comparison import compare as compare
from .scoring.parseval import evaluate as evaluate
from .trees.annotation import annotate as annotate
from .trees.binarization import binarize as binarize
from .trees.cleaning import clean as clean
from .trees.cleaning import tagged_words as tagged_words
from .trees.cleaning import words as words
from .trees.dependencies import dependencies as dependencies
from .trees.derivations import DerivationStep as DerivationStep
from .trees.derivations import derive as derive
from .trees.drawing import draw as draw
from .trees.editing import Script as Script
from .trees.editing import edit as edit
from .trees.marks import restore as restore
from .trees.nodes import format_tree as format_tree
from .trees.reader import read_trees as read_trees
from .trees.search import FoundNode as FoundNode
from .trees.search import Hit as Hit
from .trees.search import Pattern as Pattern
from .trees.search import count_hits as count_hits
from .trees.search import read_patterns as read_patterns
from .trees.search import search as search
from .trees.sentences import Sentence as Sentence
from .trees.splitting import folds as folds
from .trees.splitting import split as split

__version__: str
