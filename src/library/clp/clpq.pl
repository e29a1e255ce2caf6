% Linear constraints over rational numbers. The solver is private/clpqr.

:- module(clpq,
          [ {}/1, entailed/1, inf/2, inf/4, sup/2, sup/4, minimize/1, maximize/1, bb_inf/3, bb_inf/4, dump/3
          ]).

:- use_module(library(private/clpqr)).

{Constraints} :- post(clpq, Constraints).
entailed(Constraint) :- is_entailed(clpq, Constraint).
inf(Expression, Bound) :- bound(clpq, -1, Expression, Bound).
inf(Expression, Bound, Vector, Vertex) :- bound(clpq, -1, Expression, Bound, Vector, Vertex).
sup(Expression, Bound) :- bound(clpq, 1, Expression, Bound).
sup(Expression, Bound, Vector, Vertex) :- bound(clpq, 1, Expression, Bound, Vector, Vertex).
minimize(Expression) :- optimise(clpq, -1, Expression).
maximize(Expression) :- optimise(clpq, 1, Expression).
bb_inf(Integers, Expression, Minimum) :- integer_minimum(clpq, Integers, Expression, Minimum, _).
bb_inf(Integers, Expression, Minimum, Vertex) :- integer_minimum(clpq, Integers, Expression, Minimum, Vertex).
dump(Targets, Names, Constraints) :- projection(clpq, Targets, Names, Constraints).
