"""True statements, with the conditions that they need. Take one condition away, and most are false somewhere.

A, B and C stand for numbers, N and K for integers, and U(i) and W(i) for terms that depend on an index.
In the laws of chance, P and Q stand for random numbers.
"""


def _read(text):
    return [(show, given) for show, *given in (line.split("; ") for line in text.strip().splitlines())]


NUMBERS = _read("""
A/A = 1; A != 0
A*B/B = A; B != 0
sqrt(A)^2 = A; A >= 0
sqrt(A^2) = A; A >= 0
sqrt(A*B) = sqrt(A)*sqrt(B); A >= 0; B >= 0
2*A*B <= A^2 + B^2 <= (abs(A) + abs(B))^2
A + 1/A >= 2; A > 0
1/B <= 1/A; A > 0; A <= B
A*C < B*C; A < B; C > 0
A^2 > 0; A != 0
min(A, B) <= (A + B)/2 <= max(A, B)
A - 1 < floor(A) <= A <= ceil(A)
floor(A + N) = floor(A) + N
floor(N) = N
ceil(N) <= N
N^2 >= N
N >= K + 1; N > K
exp(log(A)) = A; A > 0
log(A*B) = log(A) + log(B); A > 0; B > 0
log(A^2) = 2*log(A); A > 0
1 - 1/A <= log(A) <= A - 1; A > 0
log(1 + A) >= A - A^2/2; A >= 0
e^A > 1 + A; A != 0
log2(A) < log2(B); A > 0; A < B
log10(10*A) = 1 + log10(A); A > 0
A^B > 0; A > 0
A^N <= 1; A >= 0; A <= 1; N >= 0
A^B = 0; A = 0; B > 0
A^B <= A; A >= 0; A <= 1; B >= 1
A^(N + 1) = A*A^N; N >= 0
(1 + A)^N >= 1 + N*A; A >= -1; N >= 0
sin(A) <= A; A >= 0
sin(A)^2 + cos(A)^2 = 1
tan(A)*cos(A) = sin(A); cos(A) != 0
0 < atan(A) < pi/2; A > 0
0 <= tanh(A) < 1; A >= 0
sinh(A) < cosh(A) >= 1
sign(A)^2 = 1; A != 0
A*sign(A) = abs(A)
0 <= mod(A, B) < B; B > 0
mod(N, K) <= K - 1; K > 0
factorial(N) = N*factorial(N - 1); N >= 1
binomial(N, K) > 0; K >= 0; K <= N
Gamma(A + 1) = A*Gamma(A) > 0; A > 0
A + B <= B + O(A)
A*B + O(A^2) <= O(A^2); B <= A; A >= 0
0 < O(A^2); A != 0
B + O(A) = O(A) + B; A >= 0
""")

RANGES = _read("""
sum(i=1..N, A) = N*A; N >= 0
sum(i=K..N, 1) = N - K + 1; K <= N + 1
sum(i=1..N, i) = N*(N + 1)/2; N >= -1
sum(i=1..N, A*U(i) + W(i)) = A*sum(j=1..N, U(j)) + sum(k=1..N, W(k))
sum(i=1..N, U(i)) > 0; N >= 1; forall(i=1..N, U(i) > 0)
sum(i=1..N, U(i)) <= sum(i=1..N, W(i)); forall(i=1..N, U(i) <= W(i))
sum(i=1..N, U(i)) <= N*A; N >= 0; forall(i=1..N, U(i) <= A)
sum(i=1..N, U(i)) = sum(i=1..N - 1, U(i)) + U(N); N >= 1
sum(i=1..K, U(i)) <= sum(i=1..N, U(i)); K <= N; forall(i=1..N, U(i) >= 0)
sum(i=1..N, U(i))^2 <= N*sum(i=1..N, U(i)^2)
abs(sum(i=1..N, U(i))) <= sum(i=1..N, abs(U(i)))
sum(i=2..N, U(i) - U(i - 1)) = U(N) - U(1); N >= 1
sum(i=1..N, 1/A) >= 0; A > 0
prod(i=1..N, U(i)) > 0; forall(i=1..N, U(i) > 0)
prod(i=1..N, A) = A^N; N >= 0
min(i=1..N, U(i)) <= U(K) <= max(i=1..N, U(i)); K >= 1; K <= N
max(i=1..N, U(i)) <= A; N >= 1; forall(i=1..N, U(i) <= A)
forall(i=1..N, U(i) <= sum(j=1..N, U(j))); forall(i=1..N, U(i) >= 0)
forall(i=1..N, forall(j=i..N, i*A <= j*A)); A >= 0
forall(i=K..N, (i - K)*(i - K - 1) >= 0)
forall(i=1..N, i^2 >= i)
A >= 0; N >= 1; forall(i=1..N, U(i)^2 <= A)
""")

CHANCE = _read("""
E(P) <= A + E(max(0, P - A))
E(P) <= E(max(P, Q))
E(P) <= A; E(max(0, P - A)) = 0
E(A*P + Q) = A*E(P) + E(Q)
E(min(P, A)) <= A
E(P) <= E(abs(P))
E(P) <= E(Q); E(Q - P) >= 0
E(P) <= E(P + Q^2)
E(sqrt(abs(P))) <= sqrt(E(abs(P)))
E(abs(P)/A) >= 0; A > 0
E(A*P) = A*E(P)
P*A <= Q*A; P <= Q; A >= 0
""")
