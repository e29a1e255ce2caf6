% A left-recursive grammar that evaluates what it parses.
:- table sum//1, product//1.

sum(Value) --> sum(Left), "+", product(Right), { Value is Left + Right }.
sum(Value) --> sum(Left), "-", product(Right), { Value is Left - Right }.
sum(Value) --> product(Value).

product(Value) --> product(Left), "*", factor(Right), { Value is Left * Right }.
product(Value) --> factor(Value).

factor(Value) --> [Code], { between(0'0, 0'9, Code), Value is Code - 0'0 }.
factor(Value) --> "(", sum(Value), ")".

input(Length, Codes) :-
    findall(Part, (between(1, Length, N), Digit is N mod 10, format(codes(Part), "~d*(2+~d)-", [Digit, Digit])), Parts),
    append(Parts, Start),
    append(Start, `1`, Codes).

main :- forall(member(Length, [200, 250]), (input(Length, Codes), phrase(sum(Value), Codes), writeln(Value))).
