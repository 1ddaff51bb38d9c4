"""The string that holds a compact tree's nesting, one character for each node or closing bracket.

`(S (NP (DT the) (NN owl)) hunts)` has the nesting `((twtw)w)`. A tag is a label over exactly one
word, so it needs no character to close it.
"""

PHRASE, END, TAG, WORD = "(", ")", "t", "w"


def with_tags(nesting: str) -> str:
    """Write each phrase over exactly one word as a tag, as a compact tree must have it."""
    return nesting.replace(PHRASE + WORD + END, TAG + WORD)


def offset_of(node: int, nesting: str) -> int:
    """Find a node's character. Each `END` before it puts it one further on than its number."""
    end, to_pass = 0, node + 1
    while to_pass:
        end, to_pass = end + to_pass, nesting.count(END, end, end + to_pass)
    return end - 1
