% The start-up of a program that loads clpfd.

:- use_module(library(clpfd)).

main :- X #= 1 + 2, writeln(X).
