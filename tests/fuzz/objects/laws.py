"""Theorems about objects, each with the conditions that it needs, and with its definitions after `let`.

U, V and W stand for vectors, M and N for matrices, C for a number, Q and R for random numbers.
"""

from ..plain import Written

VARIABLES = {
    **dict.fromkeys(("n", "T"), "int"),
    **dict.fromkeys(("L", "mu", "s", "p", "c"), "real"),
    **dict.fromkeys("xyz", "vector"),
    **dict.fromkeys("AB", "matrix"),
    **dict.fromkeys("fh", "function"),
    **dict.fromkeys("XY", "random real"),
    "F": "operator",
    "K": "set",
    "xi": "random vector",
    "key": "int",
    "a": "real[1..n]",
    "g": "vector[1..n]",
    "fs": "function[1..n]",
    "Ks": "set[1..n]",
    "As": "matrix[1..n]",
    "w": "real[1..n, 1..T]",
    "gs": "vector[1..n, 0..T]",
    "xs": "vector[0..T]",
    "Z": "random real[1..T]",
    "zeta": "random vector[1..T]",
    "i": "random int[1..T]",
    "Xs": "random vector[0..T]",
}


def _read(text):
    def law(show, *parts):
        let = [part.removeprefix("let ") for part in parts if part.startswith("let ")]
        return Written(show, given=[part for part in parts if not part.startswith("let ")], let=let, is_theorem=True)

    return [law(*line.split("; ")) for line in text.strip().replace("\n    ", " ").splitlines()]


VECTORS = _read("""
dot(U, V)^2 <= norm(U)^2*norm(V)^2
norm(U + V) <= norm(U) + norm(V)
2*dot(U, V) <= s*norm(U)^2 + norm(V)^2/s; s > 0
norm(U, inf) <= norm(U, p) <= norm(U, 1); p >= 1
abs(dot(U, V)) <= norm(U, 1)*norm(V, inf)
norm(U, 1)^2 <= dim*norm(U)^2
norm(U/norm(U))^2 = 1; U != 0
U[n]^2 <= norm(U)^2; n >= 1; n <= dim
vector(j, U[j] + V[j]) = U + V
norm(sum(k=1..n, g[k]))^2 <= n*sum(k=1..n, norm(g[k])^2); n >= 0
if(dot(U, V) > 0, norm(U - V), 0) <= norm(U + V)
if(U = 0, 0, 1/norm(U)) >= 0
sum(k=1..n, sum(t=1..T, w[k, t])) = sum(t=1..T, sum(k=1..n, w[k, t]))
max(k=1..n, min(t=1..T, w[k, t])) <= min(t=1..T, max(k=1..n, w[k, t])); n >= 1; T >= 1
forall(k=1..n, S[k, T] = sum(t=1..T, gs[k, t])); T >= 0; let S[k=1..n, 0] = 0;
    let S[k=1..n, t=1..T] = S[k, t-1] + gs[k, t]
sum(k=1..n, S[k, T]) = sum(k=1..n, a[k]); T >= 0; n >= 1; let S[k=1..n, 0] = a[k];
    let S[k=1..n, t=1..T] = (S[k, t-1] + sum(j=1..n, S[j, t-1])/n)/2
norm(xs[T]) <= norm(xs[0]); T >= 0; forall(t=0..T-1, xs[t+1] = xs[t] - s*xs[t]/sqrt(t + 1)); s >= 0; s <= 2
forall(u: vector, 2*dot(u, U) <= norm(u)^2 + norm(U)^2)
x = 0; forall(u: vector, dot(u, x) <= c)
c^2 <= 4*s; forall(r: real, r^2 + c*r + s >= 0)
""")

MATRICES = _read("""
norm(M*U) <= norm(M)*norm(U)
dot(U, A*U) >= 0; A >= 0
dot(U, M*V) = dot(transpose(M)*U, V)
transpose(M)*A*M <= transpose(M)*B*M; A <= B
inverse(B) <= inverse(A); A > 0; A <= B
sqrt(A) <= sqrt(B); A >= 0; A <= B
sqrt(A)*sqrt(A) = A; A >= 0
det(M*N) = det(M)*det(N)
det(A) <= det(B); A >= 0; A <= B
trace(A*B) >= 0; A >= 0; B >= 0
eigmin(A)*norm(U)^2 <= dot(U, A*U) <= eigmax(A)*norm(U)^2; A = transpose(A)
A^n*A = A^(n + 1); n >= 0
outer(U, U) <= norm(U)^2*identity
sum(k=1..n, As[k]) >= 0; forall(k=1..n, As[k] >= 0)
dot(U, inverse(s*identity + outer(U, U))*U) < 1; s > 0
A + transpose(A) >= 0; forall(u: vector, dot(u, A*u) >= 0)
A[1, 1] > 0; A > 0
""")

FUNCTIONS = _read("""
f(V) >= f(U) + dot(grad(f, U), V - U); convex(f)
f(V) >= f(U) + dot(grad(f, U), V - U) + mu/2*norm(V - U)^2; strongly_convex(f, mu)
abs(f(V) - f(U) - dot(grad(f, U), V - U)) <= L/2*norm(V - U)^2; smooth(f, L)
norm(grad(f, U) - grad(f, V))^2 <= L*dot(grad(f, U) - grad(f, V), U - V); convex(f); smooth(f, L)
norm(grad(f, U))^2 <= 2*L*(f(U) - f(z)); smooth(f, L); minimises(z, f)
grad(f, z) = 0; minimises(z, f)
grad(f, z) = 0; minimises(z, f); convex(f); differentiable(f)
norm(grad(f, U)) <= L; convex(f); lipschitz(f, L)
mu <= L; strongly_convex(f, mu); smooth(f, L)
dot(grad(f, z), x - z) >= 0; minimises(z, f, K); x in K
norm(prox(f, U, s) - prox(f, V, s)) <= norm(U - V); convex(f); s > 0
f(prox(f, U, s)) <= f(U); convex(f); s > 0
f(S[T]) - f(z) <= L*norm(x - z)^2/(4*T + 2); T >= 0; L > 0; convex(f); smooth(f, L); minimises(z, f); let S[0] = x;
    let S[t=1..T] = S[t-1] - grad(f, S[t-1])/L
f(xs[T]) <= f(xs[0]); T >= 0; smooth(f, L); s >= 0; s*L <= 2; forall(t=1..T, xs[t] = xs[t-1] - s*grad(f, xs[t-1]))
f(x - grad(f, x)/L) <= (1 - mu/L)*f(x); L > 0; smooth(f, L); forall(u: vector, norm(grad(f, u))^2 >= 2*mu*f(u))
convex(f); strongly_convex(f, mu); mu >= 0
strongly_convex(f, -L); smooth(f, L)
smooth(f, L + c); smooth(f, L); c >= 0
differentiable(f); convex(f); smooth(f, L)
minimises(z, f); convex(f); grad(f, z) = 0
minimises(z, f, K); minimises(z, f); z in K
convex(G); convex(f); convex(h); s >= 0; let G(u) = max(f(A*u), s*h(u - x))
smooth(G, n*L); n >= 0; forall(k=1..n, smooth(fs[k], L)); let G(u) = sum(k=1..n, fs[k](u))
lipschitz(G, 2*L); lipschitz(f, L); lipschitz(h, L); let G(u) = f(u) - h(u)
monotone(G); convex(f); let G(u) = grad(f, u)
G(V) >= G(U) + dot(grad(G, U), V - U); convex(G); let G(u) = f(u) + s*norm(u - x)^2
grad(G, U) = f(U)*transpose(A)*grad(h, A*U) + h(A*U)*grad(f, U); let G(u) = f(u)*h(A*u)
norm(grad(G, U))^2 = 1; U != x; let G(u) = norm(u - x)
dot(grad(G, U), U) = 2*G(U); let G(u) = max(0, dot(x, u))^2 + dot(u, A*u)
norm(grad(G, U), 1) <= 1; let G(u) = log(1 + sum(j=1..dim, exp(sin(u[j]))))
""")

OPERATORS = _read("""
dot(F(U) - F(V), U - V) >= 0; monotone(F)
norm(F(U) - F(V)) >= mu*norm(U - V); strongly_monotone(F, mu)
lipschitz(F, 1/s); cocoercive(F, s); s > 0
cocoercive(F, mu/L^2); strongly_monotone(F, mu); lipschitz(F, L); L > 0; mu >= 0
strongly_monotone(F, -L); lipschitz(F, L)
lipschitz(G, 1); cocoercive(F, s); s >= 0; let G(u) = u - 2*s*F(u)
norm(resolvent(F, U, s) - resolvent(F, V, s))^2 <= norm(U - V)^2; monotone(F); s > 0
resolvent(F, U + s*F(U), s) = U; monotone(F); s > 0
resolvent(F, U, 1) + F(resolvent(F, U, 1)) = U; monotone(F); lipschitz(F, L)
norm(x - s*F(x - s*F(x)) - z) <= norm(x - z); monotone(F); lipschitz(F, L); F(z) = 0; s >= 0; s*L <= 1
dot(F(x), x - z) >= 0; forall(u in K, dot(F(u), u - z) >= 0); x in K
monotone(F); forall(u, v: vector, dot(F(u) - F(v), u - v) >= c); c >= 0
dot(U - project(K, U), x - project(K, U)) <= 0; x in K
norm(project(K, U) - project(K, V))^2 <= norm(U - V)^2
s*x + (1 - s)*y in K; x in K; y in K; s >= 0; s <= 1
dot(U, lmo(K, U)) <= dot(U, x); diameter(K, L); x in K
norm(lmo(K, U) - project(K, V)) <= L; diameter(K, L)
diameter(K, 2*L); forall(u in K, norm(u, 1) <= L)
forall(u in K, norm(u - x) <= L); diameter(K, L); x in K
forall(k=1..n, project(Ks[k], x) = x); forall(k=1..n, x in Ks[k])
""")

CHANCE = _read("""
E(Q)^2 <= E(Q^2)
E(C*Q + R) = C*E(Q) + E(R)
s*P(X >= s) <= E(X); X >= 0
P(Q > R) + P(Q <= R) = 1
E(X) <= c; X <= c
X = 0; E(X^2) <= 0
E(E(Q | n)) = E(Q)
E(Q | n)^2 <= E(Q^2 | n)
E(Z[n]*Q | n) = Z[n]*E(Q | n); n >= 1; n <= T
E(P(Q > 0 | n) | 0) = P(Q > 0)
E(sum(t=1..T, Z[t])^2) = sum(t=1..T, E(Z[t]^2)); forall(t=1..T, E(Z[t] | t-1) = 0)
E(prod(t=1..T, Z[t])) = prod(t=1..T, E(Z[t])); independent(Z)
E(norm(sum(t=1..T, zeta[t]))^2) = sum(t=1..T, E(norm(zeta[t])^2)); independent(zeta); forall(t=1..T, E(zeta[t]) = 0)
E(g[i[T]] | T-1) = sum(k=1..n, g[k])/n; T >= 1; n >= 1; forall(t=1..T, uniform(i[t], 1, n))
independent(i); forall(t=1..T, uniform(i[t], 1, n))
uniform(i[1], 1, n); T >= 1; forall(t=1..T, uniform(i[t], 1, n))
E(grad(fs[i[1]], x)) = grad(G, x); T >= 1; n >= 1; uniform(i[1], 1, n); let G(u) = sum(k=1..n, fs[k](u))/n
f(E(xi)) <= E(f(xi)); convex(f)
E(xi) in K; xi in K
outer(E(xi), E(xi)) <= E(outer(xi, xi))
E(f(x - s*xi)) <= f(x) + L*s^2/2*E(norm(xi)^2); smooth(f, L); E(xi) = 0
strongly_convex(G, 2); let G(u) = E(norm(u - xi)^2)
grad(G, x) = E(grad(f, x + xi)); convex(G); let G(u) = E(f(u + xi))
E(S[T]) = x; T >= 0; forall(t=1..T, E(zeta[t] | t-1) = 0); let S[0] = x; let S[t=1..T] = S[t-1] + S[t-1][1]*zeta[t]
E(Xs[T]) = E(Xs[0]); T >= 0; forall(t=1..T, Xs[t] = Xs[t-1] + zeta[t]); forall(t=1..T, E(zeta[t]) = 0)
""")

LIMITS = _read("""
integral(r=0..s, r^2) = s^3/3; s >= 0
integral(r=0..s, exp(-r^2)) <= s; s >= 0
integral(r=0..inf, exp(-s*r)) <= 1/s; s > 0
integral(r=0..1, r^p) >= 1/(p + 2); p > -1
integral(r=1..n, 1/r) <= sum(k=1..n, 1/k); n >= 1
integral(r=0..1, abs(r - C)) >= 1/4
integral(r=0..1, f(x + r*(y - x))) <= (f(x) + f(y))/2; convex(f)
integral(r=0..1, norm(U + r*V)^2) >= norm(U + V/2)^2
integral(r=0..1, P(X > r)) <= E(X); X >= 0
sum(k=0..inf, s^k) >= 1/2; s < 1; s > -1
sum(k=1..inf, 1/k^p) <= p/(p - 1); p > 1
sum(k=n..inf, 1/2^k) = 2/2^n
sum(k=0..inf, s^k/factorial(k)) >= 1 + s
norm(sum(k=1..inf, U/3^k)) <= norm(U)
""")
