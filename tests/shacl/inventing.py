"""Seeded rules and populations for one small schema that has a little of everything."""

import re

DECLARATIONS = """
CONSTANT plain : tag := tag('a', 1); grid : LIST OF LIST OF INTEGER := [[1], [1, 2]]; END_CONSTANT;
TYPE colour = ENUMERATION OF (red, green, blue); END_TYPE;
TYPE metres = REAL; END_TYPE;
TYPE depth = metres; END_TYPE;
TYPE tally = INTEGER; END_TYPE;
TYPE note = STRING; END_TYPE;
TYPE pair = LIST [2:2] OF INTEGER; END_TYPE;
TYPE anything = SELECT (node, tag, metres, tally, note, colour, pair); END_TYPE;
TYPE owned = SELECT (big, tag); END_TYPE;
ENTITY tag; word : OPTIONAL STRING; weight : OPTIONAL INTEGER; END_ENTITY;
ENTITY node;
  n : OPTIONAL INTEGER;
  r : OPTIONAL REAL;
  s : OPTIONAL STRING;
  b : OPTIONAL LOGICAL;
  c : OPTIONAL colour;
  v : OPTIONAL anything;
  next : OPTIONAL node;
  label : OPTIONAL tag;
  kids : OPTIONAL SET OF node;
  peers : SET OF node;
  chain : OPTIONAL LIST OF node;
  numbers : LIST OF INTEGER;
  words : BAG OF STRING;
  slots : ARRAY [0:1] OF OPTIONAL INTEGER;
  rows : LIST OF LIST OF INTEGER;
DERIVE
  twice : INTEGER := NVL(n, 1) * 2;
INVERSE
  parents : SET OF node FOR kids;
WHERE
{rules}
END_ENTITY;
ENTITY big SUBTYPE OF (node); extra : OPTIONAL INTEGER; END_ENTITY;
ENTITY firm SUBTYPE OF (node);
DERIVE
  SELF\\node.n : INTEGER := SIZEOF(numbers);
  SELF\\node.twice : INTEGER := 3;
END_ENTITY;
FUNCTION as_set(x : BAG OF GENERIC:t) : SET OF GENERIC:t;
  LOCAL found : SET OF GENERIC:t := []; END_LOCAL;
  IF SIZEOF(x) > 0 THEN
    REPEAT i := 1 TO HIINDEX(x); found := found + x[i]; END_REPEAT;
  END_IF;
  RETURN (found);
END_FUNCTION;
FUNCTION names(x : AGGREGATE OF node) : SET OF STRING;
  LOCAL found : SET OF STRING := []; END_LOCAL;
  REPEAT i := LOINDEX(x) TO HIINDEX(x); found := found + x[i].s; END_REPEAT;
  RETURN (found);
END_FUNCTION;
FUNCTION reach(x : AGGREGATE OF node) : BAG OF node;
  LOCAL found : BAG OF node := []; END_LOCAL;
  IF SIZEOF(x) < 1 THEN RETURN (found); END_IF;
  REPEAT i := 1 TO SIZEOF(x);
    IF x[i].n = 0 THEN SKIP; END_IF;
    found := found + x[i].peers;
  END_REPEAT;
  RETURN (found);
END_FUNCTION;
FUNCTION hits(x : AGGREGATE OF node; k : INTEGER) : INTEGER;
  LOCAL total : INTEGER := 0; END_LOCAL;
  REPEAT i := 1 TO SIZEOF(x); IF x[i].n >= k THEN total := total + 1; END_IF; END_REPEAT;
  RETURN (total);
END_FUNCTION;
FUNCTION any_red(x : AGGREGATE OF node) : BOOLEAN;
  LOCAL seen : BOOLEAN := FALSE; END_LOCAL;
  REPEAT i := 1 TO SIZEOF(x); IF x[i].c = red THEN seen := TRUE; ESCAPE; END_IF; END_REPEAT;
  RETURN (seen);
END_FUNCTION;
FUNCTION all_set(x : AGGREGATE OF node) : LOGICAL;
  LOCAL so : LOGICAL := TRUE; END_LOCAL;
  REPEAT i := 1 TO SIZEOF(x); so := so AND x[i].b; END_REPEAT;
  RETURN (so);
END_FUNCTION;
FUNCTION rising(x : LIST OF INTEGER) : LOGICAL;
  REPEAT i := 2 TO SIZEOF(x); IF x[i - 1] > x[i] THEN RETURN (FALSE); END_IF; END_REPEAT;
  RETURN (TRUE);
END_FUNCTION;
FUNCTION lone(x : AGGREGATE OF node) : node;
  IF SIZEOF(x) = 1 THEN RETURN (x[1]); END_IF;
  RETURN (?);
END_FUNCTION;
FUNCTION made(w : STRING) : tag; RETURN (tag(w, 1)); END_FUNCTION;
FUNCTION stacked(a, b : LIST OF INTEGER) : LIST OF LIST OF INTEGER;
  LOCAL l : LIST OF LIST OF INTEGER := []; END_LOCAL;
  l := l + a;
  RETURN (l + b);
END_FUNCTION;
FUNCTION rows_of(x : AGGREGATE OF node) : BAG OF LIST OF INTEGER;
  LOCAL l : BAG OF LIST OF INTEGER := []; END_LOCAL;
  REPEAT i := 1 TO SIZEOF(x); l := l + x[i].numbers; END_REPEAT;
  RETURN (l);
END_FUNCTION;
FUNCTION rank(x : colour) : INTEGER;
  CASE x OF red : RETURN (1); green, blue : RETURN (2); OTHERWISE : RETURN (0); END_CASE;
END_FUNCTION;
FUNCTION pick(p : LOGICAL; x, y : GENERIC:t) : GENERIC:t;
  LOCAL z : GENERIC:t; END_LOCAL;
  IF p THEN z := x; ELSE z := y; END_IF;
  RETURN (z);
END_FUNCTION;
FUNCTION matches(x : LIST OF node; wanted : BAG OF STRING) : LOGICAL;
  LOCAL left : BAG OF STRING := wanted; END_LOCAL;
  IF SIZEOF(x) <> SIZEOF(wanted) THEN RETURN (UNKNOWN); END_IF;
  REPEAT i := 1 TO SIZEOF(x);
    REPEAT k := 1 TO SIZEOF(left);
      IF left[k] IN TYPEOF(x[i]) THEN left := left - left[k]; ESCAPE; END_IF;
    END_REPEAT;
  END_REPEAT;
  RETURN (SIZEOF(left) = 0);
END_FUNCTION;
"""

# Each sort of expression has its leaves, then its forms. A word after % stands for one of a sort.
_GRAMMAR = {
    "logical": (
        "%node.b|TRUE|UNKNOWN|EXISTS(%node)",
        "NOT (%logical)|(%logical) AND (%logical)|(%logical) OR (%logical)"
        "|(%logical) XOR (%logical)|%number %order %number|%number %equal %number"
        "|%integer %equal %small|%string %equal %string|%string %order %string"
        "|%node %same %node|%node.label %equal %node.label|%colour %equal %colour"
        "|%colour %order %colour|(%logical) %equal (%logical)|{%small <= %number < %number}"
        "|%node IN %nodes|%string IN %strings|%integer IN %integers|%type IN TYPEOF(%value)"
        "|SIZEOF(%nodes) %order %small|SIZEOF(%nodes) %equal %small|SIZEOF(%nodes) %equal %small"
        "|SIZEOF(%strings) %equal %small|SIZEOF(%integers) %order %small|EXISTS(%value)"
        "|SIZEOF([%type, %type, 'S.BIG', 'S.FIRM', 'S.NODE', 'S.TAG'] * TYPEOF(%value)) = %small"
        "|SIZEOF(['S.BIG', 'S.METRES', 'S.NODE'] * TYPEOF(%value)) %order %small"
        "|%string LIKE %pattern|ODD(%integer)|any_red(%nodes)|all_set(%nodes)"
        "|rising(%node.numbers)|%node.v %equal %number|%node.v %order %number"
        "|%node.v %equal %string|%node.v %equal %colour|%nodes <= %nodes|%nodes = []"
        "|%node.numbers %equal [%small, %integer]|VALUE_UNIQUE(%integers)"
        "|VALUE_IN(%strings, %string)|TYPEOF(%node) %equal TYPEOF(%node)"
        "|%node.kids %same %node.peers|%tag %same %tag|%tag %equal %tag|%tag IN [%tag, %tag]"
        "|SIZEOF(%rows) %order %small|SIZEOF(as_set([%tag, %tag])) = %small"
        "|matches(%node.chain, ['S.BIG', 'S.NODE'])|pick(%logical, %logical, %logical)",
    ),
    "node": (
        "SELF|SELF|next|%bound|%bound|%bound",
        "%node.next|%node\\big|%node.chain[%small]|lone(%nodes)|NVL(%node, %node)"
        "|pick(%logical, %node, %node)|chain[SIZEOF(chain)]",
    ),
    "nodes": (
        "%node.kids|%node.peers|%node.chain|%node.parents|USEDIN(%node, %role)",
        "QUERY(%query)|QUERY(%query)|QUERY(%query)|as_set(%nodes)|reach(%nodes)|[%node, %node]"
        "|(%node.peers + %nodes)|(%node.peers * %nodes)|(%node.peers - %nodes)"
        "|(%node.peers + %node)|(USEDIN(%node, %role) + %nodes)|pick(%logical, %nodes, %nodes)",
    ),
    "integer": (
        "%small|%node.n|%node.n|%node.twice|%node.extra|%node.slots[%small]|%node.numbers[%small]",
        "(%integer + %integer)|(%integer - %integer)|(%integer * %integer)|(%integer DIV %integer)"
        "|(%integer MOD %integer)|SIZEOF(%nodes)|SIZEOF(%strings)|HIINDEX(%integers)|ABS(%integer)"
        "|LENGTH(%string)|NVL(%integer, %integer)|hits(%nodes, %integer)|rank(%colour)|(-%integer)",
    ),
    "number": (
        "%integer|%integer|%node.r|1.5",
        "%integer|(%number * %number)|(%number / %number)|(%number - %number)|(%number ** 2)",
    ),
    "string": (
        "%node.s|%node.s|'a'|'ab'|'in service '|%node.label.word",
        "(%string + %string)|NVL(%string, %string)|%node.s[1:%small]|pick(%logical, %string, 'b')",
    ),
    "strings": ("%node.words|['a', 'b']", "names(%nodes)|(names(%nodes) * ['a', 'b'])|[%string]"),
    "integers": (
        "%node.numbers|%node.slots|[1, 2]|%node.rows[1]",
        "QUERY(k <* %integers | k > %integer)",
    ),
    "tag": ("plain|plain|made('a')|tag('a', 1)|%node.label", "pick(%logical, %tag, %tag)"),
    "rows": (
        "%node.rows|grid|stacked(%node.numbers, [1])|(%node.rows + %node.numbers)",
        "(%rows + %node.numbers)|(%node.numbers + %node.rows)|(%rows + %rows)|rows_of(%nodes)"
        "|QUERY(w <* %rows | SIZEOF(w) > %small)|pick(%logical, %rows, %rows)",
    ),
    "colour": ("%node.c|%node.c|red|colour.blue", "NVL(%colour, green)"),
    "value": ("%node|%node.v|%node.v|%node.v|%node.r|%node.s|%node.kids", "%node|%node.v[1]"),
}
_WORDS = {
    "small": "0 1 1 2 2 3 4",
    "order": "< <= > >=",
    "equal": "= <>",
    "same": ":=: :<>:",
    "pattern": "'a*' '?' '@b' '!a&' '*#' '$'",
    "role": "'S.NODE.NEXT' 'S.NODE.PEERS' 'S.NODE.CHAIN' 'S.BIG.KIDS' 'S.NODE.V' ''",
    "type": "'S.BIG' 'S.FIRM' 'S.METRES' 'S.DEPTH' 'S.OWNED' 'S.ANYTHING' 'S.COLOUR' 'S.PAIR' "
    "'NUMBER' 'INTEGER' 'STRING' 'LIST' 'SET' 'S.NONE'",
}


def expression(random, sort="logical", depth=3, bound=("SELF",)):
    if sort in _WORDS:
        return random.choice(_WORDS[sort].split())
    if sort == "bound":
        return random.choice(bound[-2:])
    if sort == "query":
        name = f"q{len(bound)}"
        source = expression(random, "nodes", depth - 1, bound)
        return f"{name} <* {source} | {expression(random, 'logical', depth, (*bound, name))}"
    leaves, forms = _GRAMMAR[sort]
    deeper = depth > 0 and random.random() < {"logical": 0.95, "node": 0.2}.get(sort, 0.5)
    form = random.choice(re.split(r"(?<! )\|", forms if deeper else leaves))
    return _filled(random, form, depth - 1, bound)


def _filled(random, form, depth, bound=("SELF",)):
    return re.sub(r"%([a-z]+)", lambda m: expression(random, m[1], depth, bound), form)


def rules(random, count, forms=("%logical",)):
    """Each invented rule and its negation, so that TRUE is told from UNKNOWN too."""
    texts = [_filled(random, form, 3 if form == "%logical" else 2) for form in forms * count]
    return [form.format(text) for text in texts[:count] for form in ("{}", "NOT ({})")]


def population(random, size=6):
    def maybe(*choices):
        return random.choice([*choices, "$"])

    def listed(choices, most, distinct=False):
        count = random.randint(0, most)
        chosen = random.sample(choices, count) if distinct else random.choices(choices, k=count)
        return f"({','.join(chosen)})"

    nodes, tags = [f"#{n}" for n in range(1, size + 1)], ["#91", "#92", "#93"]
    small, words = ["0", "1", "2", "3", "-2"], ["'a'", "'b'", "'ab'", "'a1'", "'in service '", "''"]
    typed = ["METRES(1.5)", "DEPTH(2.)", "TALLY(2)", "NOTE('a')", "COLOUR(.RED.)", "PAIR((1,2))"]
    lines = [f"{tag}=TAG({maybe(*words[:2])},{maybe('1', '1')});" for tag in tags]
    for node in nodes:
        keyword = random.choice(["NODE", "BIG", "BIG", "FIRM"])
        values = [
            "*" if keyword == "FIRM" else maybe(*small),
            maybe("1.5", "0.", "2.", "-0.25"),
            maybe(*words),
            maybe(".T.", ".T.", ".F.", ".U."),
            maybe(".RED.", ".GREEN.", ".BLUE."),
            maybe(*typed, *nodes[:2], tags[0]),
            maybe(*nodes),
            maybe(*tags),
            maybe(*[listed(nodes, 3, distinct=True)] * 3),
            listed(nodes, 4, distinct=True),
            maybe(*[listed(nodes, 3)] * 3),
            listed(small, 4),
            listed(words[:3], 3),
            f"({maybe(*small[:2])},{maybe(*small)})",
            listed(["()", "(1)", "(1,2)"], 3),
            *([maybe(*small)] if keyword == "BIG" else []),
        ]
        lines.append(f"{node}={keyword}({','.join(values)});")
    return "\n".join(lines)
