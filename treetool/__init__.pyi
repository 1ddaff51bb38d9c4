# The public API, one name a line. docs/python.md describes it.

from .errors import TreetoolError as TreetoolError
from .models.base import Model as Model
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

__version__: str
