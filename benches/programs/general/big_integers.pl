% Factorials, Fibonacci numbers and modular powers on numbers of hundreds of digits.

main :- work(1000).

work(N) :-
    findall(Digest, ( between(1, N, I), round(I, Digest) ), Digests),
    sum(Digests, 0, Sum),
    write(Sum), nl.

round(I, Digest) :-
    factorial(400, 1, Factorial),
    fibonacci(1000, 0, I, Fibonacci),
    power(Fibonacci, 65537, Factorial, Power),
    Digest is (Factorial // Fibonacci + Power + gcd(Factorial, Fibonacci)) mod 1000003.

factorial(0, Product, Product) :- !.
factorial(N, Product0, Product) :- Product1 is Product0 * N, M is N - 1, factorial(M, Product1, Product).

fibonacci(0, A, _, A) :- !.
fibonacci(N, A, B, Result) :- C is A + B, M is N - 1, fibonacci(M, B, C, Result).

power(_, 0, _, 1) :- !.
power(Base, Exponent, Modulus, Result) :-
    Half is Exponent >> 1,
    power(Base, Half, Modulus, Root),
    (   Exponent /\ 1 =:= 0
    ->  Result is Root * Root mod Modulus
    ;   Result is Root * Root * Base mod Modulus
    ).

sum([], Sum, Sum).
sum([X|Xs], Sum0, Sum) :- Sum1 is Sum0 + X, sum(Xs, Sum1, Sum).
