"""Judges the standard library with `ast.parse`, and damaged copies of it.

usage: oracle.py FOLDER

Prints a line of JSON for each file: its path, the error if there is one, and otherwise how many
nodes of each kind it has. Damaged copies are written to FOLDER.
"""

import ast, collections, io, json, pathlib, random, sys, sysconfig, tokenize, warnings

DAMAGED = 3000
LARGEST_DAMAGED = 30_000

assert sys.version_info[:2] == (3, 11), "the grammar is that of Python 3.11"
warnings.simplefilter("ignore")


def kind(node):
    """The node's name in the grammar, which splits a few of the classes of `ast`."""
    if isinstance(node, ast.Constant):
        names = {str: "String", bytes: "Bytes", type(...): "Ellipsis", bool: "Singleton", type(None): "Singleton"}
        return names.get(type(node.value), "Number")
    if isinstance(node, ast.BoolOp) or (isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)):
        return type(node.op).__name__
    names = {"JoinedStr": "String", "MatchSingleton": "Singleton"}
    return names.get(type(node).__name__, type(node).__name__.removeprefix("Async"))


def children(node):
    """In the grammar, neither the text of an f-string nor a format spec is a string of its own."""
    if isinstance(node, ast.JoinedStr):
        return [part for part in node.values if isinstance(part, ast.FormattedValue)]
    if isinstance(node, ast.FormattedValue):
        return [node.value, *(children(node.format_spec) if node.format_spec else [])]
    return ast.iter_child_nodes(node)


def count(tree, lines):
    counts, pending = collections.Counter(), [tree]
    while pending:
        node = pending.pop()
        # The grammar keeps an `elif` as an arm of its `if`.
        is_elif = isinstance(node, ast.If) and lines[node.lineno - 1].lstrip().startswith(b"elif")
        if isinstance(node, (ast.stmt, ast.expr, ast.MatchSingleton)) and not is_elif:
            counts[kind(node)] += 1
        pending.extend(children(node))
    return counts


def judge(path, damaged):
    source = path.read_bytes()
    try:
        tree = ast.parse(source)
        result = {"counts": {} if damaged else count(tree, source.splitlines())}
    except (SyntaxError, ValueError) as error:
        result = {"error": str(error)}
    print(json.dumps({"path": str(path), "damaged": damaged, **result}))
    return "counts" in result


def tokens(text):
    starts = [0]
    for line in io.StringIO(text):
        starts.append(starts[-1] + len(line))
    found = tokenize.generate_tokens(io.StringIO(text).readline)
    solid = (token for token in found if token.string.strip() and token.type != tokenize.COMMENT)
    return [[starts[line - 1] + column for line, column in (token.start, token.end)] for token in solid]


library = pathlib.Path(sysconfig.get_path("stdlib"))
paths = sorted(path for path in library.rglob("*.py") if "site-packages" not in path.parts)
valid = [path for path in paths if judge(path, False)]
texts = [path.read_text() for path in valid if 100 < path.stat().st_size < LARGEST_DAMAGED and path.read_bytes().isascii()]
texts = [(text, spans) for text in texts if len(spans := tokens(text)) > 1]

rng = random.Random(1)
for number in range(DAMAGED):
    text, spans = rng.choice(texts)
    at = rng.randrange(len(spans) - 1)
    (a, b), (c, d) = spans[at : at + 2]
    first, gap, second = text[a:b], text[b:c], text[c:d]
    instead = [gap + second, f"{first} {first}{gap}{second}", second + gap + first][number % 3]
    path = pathlib.Path(sys.argv[1], f"{number}.py")
    path.write_text(text[:a] + instead + text[d:])
    judge(path, True)
