"""Seeded claims about objects: theorems, theorems that are spoilt, and expressions drawn from the whole grammar."""

import re
from dataclasses import replace
from random import Random

from ..claims import NEEDLE
from ..plain import Written
from ..terms import RELATIONS
from . import laws

# Each letter is a kind, and is replaced by one of its forms. Those before the bar always have a value.
_GRAMMAR = {
    "C": "c s 2 0 | (C+C) (C*C) abs(C) max(C,C) min(C,C) dot(V,V) norm(V)^2 norm(V,1) V[1] trace(M) if(B,C,C) |"
    " (C/C) sqrt(C) log(C) (C)^2 norm(V) norm(V,inf) norm(V,p) V[n] V[2] M[1,n] det(M) norm(M) eigmin(M) eigmax(M) f(V)"
    " f(V) fs[n](V) a[n] w[n,T] sum(k=1..n,a[k]*C) max(k=1..n,dot(g[k],V)) E(Q) E(Q) P(Q>C) Q",
    "V": "x y z x | (V+V) (V-V) (C*V) (-V) (M*V) vector(j,max(V[j],C)) if(B,V,V) |"
    " (V/C) grad(f,V) grad(f,V) F(V) project(K,V) lmo(K,V) prox(h,V,s) resolvent(F,V,1) g[n] g[i[1]] gs[n,T] xi E(xi)"
    " sum(k=1..n,g[k]) vector(j,j*C) E(zeta[T]|n)",
    "M": "A B A identity | (M+M) (M*M) (C*M) transpose(M) outer(V,V) | inverse(M) sqrt(M) (M)^n (M)^2 E(outer(xi,V))",
    "Q": "X Y X xi[1] | (Q+Q) (Q*Q) (C*Q) abs(Q) if(Q>C,Q,C) E(Q) E(Q|n) sum(t=1..T,Z[t]) |"
    " Z[n] Z[T] a[i[T]] (1/Q) P(Q>0|n) dot(zeta[1],V)",
    "B": "c>0 x=y | C<C C<=C C=C | V=V V!=0 M<=M M>0 V~K Q>0",
}
_RULES = {kind: [part.split() for part in re.split(r" \| ", text)] for kind, text in _GRAMMAR.items()}
_SMOOTH = [
    *(
        "(@ + @)",
        "(@ - @)",
        "(@*@)",
        "(@/@)",
        "(@)^2",
        "(@)^n",
        "(@)^s",
        "abs(@)",
        "abs(@)^3",
        "max(@, @)",
        "min(@, 1)",
    ),
    *("if(@ > c, @, @)", "exp(sin(@))", "log(@)", "sqrt(@)", "max(k=1..n, a[k]*@)", "sum(k=1..n, (@)^k)", "E(X*@)"),
]
_OF_U = [
    *("u[1]", "u[n]", "dot(x, u)", "dot(u, A*u)", "norm(u - x)", "norm(u)^2", "norm(u - y)^3", "norm(u, p)", "c"),
    *("norm(u, 1)", "norm(u, inf)", "f(u)", "f(A*u - x)", "dot(x, vector(j, u[j]^2))", "dot(u, u[1]*y/s)"),
]
_HYPOTHESES = [
    *("convex(f)", "smooth(f, L)", "strongly_convex(f, mu)", "lipschitz(f, L)", "minimises(z, f)", "x in K", "x != 0"),
    *("monotone(F)", "lipschitz(F, L)", "cocoercive(F, s)", "diameter(K, L)", "A > 0", "A <= B", "A = transpose(A)"),
    *("s > 0", "p >= 1", "1 <= n <= T", "1 <= n <= dim", "dim = 2", "E(xi) = 0", "independent(Z)", "X >= 0"),
    *("forall(t=1..T, uniform(i[t], 1, n))", "forall(u: vector, f(u) >= c)", "forall(u in K, dot(u, x) <= c)"),
]
_ROOMS = (laws.VECTORS, laws.MATRICES, laws.FUNCTIONS, laws.OPERATORS, laws.CHANCE, laws.LIMITS)
_RELATION = re.compile(r" (<=|>=|!=|<|>|=) ")
_WEAKER = {"strongly_convex(f, mu)": "convex(f)", "cocoercive(F, s)": "monotone(F)", "| t-1": "| 0", "L)": "2*L)"}


def draw(seed):
    random = Random(f"objects {seed}")
    (family,) = random.choices([_theorem, _spoilt, _wild, _gradient, _bound, _recurrent], [20, 35, 15, 7, 15, 8])
    return replace(declared(family(random)), id=f"objects-{seed}")


def term(random, kind, depth, is_total=True):
    leaves, total, partial = _RULES[kind]
    forms = leaves if depth <= 0 else total if is_total or random.random() < 0.4 else partial
    form = re.sub(r"(?<!\.)(<=|!=|[<>|~]|(?<![a-z])=|(?<=x)=)", r" \1 ", random.choice(forms)).replace("~", "in")

    def part(found):
        return term(random, found[0], depth - random.choice([1, 1, 2]), is_total)

    return form if depth <= 0 else re.sub(r"\b[CVMQB]\b", part, form.replace(",", ", "))


def _theorem(random):
    law = random.choice([law for room in _ROOMS for law in room])
    kinds = dict(zip("UVWMNCQR", "VVVMMCQQ", strict=True))
    terms = {letter: term(random, kind, random.choice([0, 0, 1, 2])) for letter, kind in kinds.items()}

    def filled(text):
        return re.sub(r"\b[UVWMNCQR]\b", lambda found: terms[found[0]], text)

    return replace(law, show=filled(law.show), given=list(map(filled, law.given)))


def _spoilt(random):
    """Most are then false only at a tie, a kink, a zero or a singular matrix; and some only at the key."""
    claim, roll = replace(_theorem(random), is_theorem=False), random.random()
    if roll < 0.6 and claim.given:
        lost = claim.given.pop(random.randrange(len(claim.given)))
        weaker = [lost.replace(old, new) for old, new in _WEAKER.items() if old in lost]
        weaker += [re.sub(" ([<>]) ", r" \1= ", lost)] * bool(re.search(" [<>] ", lost))
        return replace(claim, given=claim.given + weaker[: random.choice([0, 1, 1])])
    if roll < 0.8 and re.search(" [<>]= ", claim.show):
        return replace(claim, show=re.sub(" ([<>])= ", r" \1 ", claim.show, count=1))
    if roll < 0.9 and re.search(r"\b(L|mu|s)\b", claim.show):
        factor = random.choice(["0.999", "1.001", "(1 - 2*needle)"])
        return replace(claim, show=re.sub(r"\b(L|mu|s)\b", rf"({factor}*\1)", claim.show, count=1))
    return replace(claim, given=claim.given[1:], show=claim.show.replace(" <= ", " >= ", 1))


def _wild(random):
    kind = random.choice("CCCVMQ")
    left, right = (term(random, kind, random.choice([1, 2, 3]), is_total=False) for _ in range(2))
    relation = random.choice(["=", "!="] if kind == "V" else RELATIONS)
    given = random.sample(_HYPOTHESES, random.randint(0, 3)) + ["convex(h)"] * ("prox" in left + right)
    return Written(f"{left} {relation} {random.choice([left, right, right, '0'])}", given=given)


def _about(random, kind, name, inner):
    """A term in which `inner` takes the place of a variable."""
    while not re.search(rf"\b{name}\b", text := term(random, kind, random.choice([1, 2, 2]), random.random() < 0.5)):
        pass
    return re.sub(rf"\b{name}\b", inner, text)


def _bound(random):
    """A name is bound by a `forall`, a property, an integral or a series, under `given` or under `show`."""
    relation, other, let = random.choice(RELATIONS), term(random, "C", random.choice([0, 1])), []
    match random.choice(["every", "every", "real", "function", "operator", "limit"]):
        case "every":
            text = (
                f"forall(u{random.choice([': vector', ' in K'])}, {_about(random, 'C', 'x', 'u')} {relation} {other})"
            )
        case "real":
            text = f"forall(r: real, {_about(random, 'C', 'c', 'r')} {relation} {other})"
        case "function":
            text = random.choice(
                ["convex(G)", "smooth(G, L)", "lipschitz(G, L)", "minimises(z, G)", "minimises(z, G, K)"]
            )
            let = [f"G(u) = {_about(random, 'C', 'x', 'u')}"]
        case "operator":
            text = random.choice(["monotone(G)", "lipschitz(G, L)", "cocoercive(G, s)", "resolvent(G, y, 1) != z"])
            let = [f"G(u) = u + {_about(random, 'V', 'x', 'u')}"]
        case _:
            form = random.choice(["integral(r=0..1, @)", "integral(r=-1..s^2, @)", "sum(r=1..inf, @/4^r)"])
            text = f"{form.replace('@', _about(random, 'C', 'c', 'r'))} {relation} {other}"
    given = random.sample(_HYPOTHESES, random.randint(0, 1)) + ["convex(h)"] * ("prox" in " ".join([text, *let]))
    is_shown = random.random() < 0.4
    return Written(text if is_shown else "dot(x, y) <= c", given=given + [text] * (not is_shown), let=let)


def _recurrent(random):
    name = random.choice(["S", "S", "xs", "Xs"])
    step = f"{_about(random, 'V', 'x', f'{name}[t-1]')}{random.choice(['', '/sqrt(t + 1)', ' + zeta[t]'])}"
    size = random.choice(["norm(@[T])^2", "E(@[T][1])", "E(dot(@[T], y) | T-1)", "max(t=0..T, @[t][1])"])
    claim = Written(f"{size.replace('@', name)} {random.choice(RELATIONS)} {term(random, 'C', 1)}")
    given = ["T >= 1", *random.sample(_HYPOTHESES, random.randint(0, 1)), *["convex(h)"] * ("prox" in step)]
    if name == "S":
        return replace(claim, given=given, let=["S[0] = x", f"S[t=1..T] = {step}"])
    return replace(claim, given=[*given, f"forall(t=1..T, {name}[t] = {step})"])


def differentiable(random, depth):
    """A body for a `let` function of u."""
    if depth <= 0:
        return random.choice(_OF_U)
    return re.sub("@", lambda _: differentiable(random, depth - random.choice([1, 2])), random.choice(_SMOOTH))


def _gradient(random):
    body = f"{differentiable(random, random.choice([1, 2]))} + u[1]"
    show = f"dot(grad(G, {random.choice(['x', 'y', 'x - y'])}), z) {random.choice(RELATIONS)} {term(random, 'C', 0)}"
    return Written(show, given=random.sample(["convex(f)", "s > 0", "n >= 1", "p >= 1"], 2), let=[f"G(u) = {body}"])


def declared(claim):
    text = " ".join([claim.show, *claim.given, *claim.let])
    used = set(re.findall(r"\w+", text)) | ({"key"} if "needle" in text else set())
    used.update(*(re.findall(r"\w+", laws.VARIABLES[name]) for name in used & laws.VARIABLES.keys()))
    used |= {"x"} if "dim" in used else set()
    kinds = {name: kind for name, kind in laws.VARIABLES.items() if name in used}
    return replace(claim, vars=kinds, let=[NEEDLE] * ("needle" in text) + claim.let)
