% Linear constraints over floats. The solver is private/clpqr.

:- module(clpr,
          [ {}/1, entailed/1, inf/2, inf/4, sup/2, sup/4, minimize/1, maximize/1, bb_inf/3, bb_inf/5, dump/3
          ]).

:- use_module(library(private/clpqr)).

{Constraints} :- post(clpr, Constraints).
entailed(Constraint) :- is_entailed(clpr, Constraint).
inf(Expression, Bound) :- bound(clpr, -1, Expression, Bound).
inf(Expression, Bound, Vector, Vertex) :- bound(clpr, -1, Expression, Bound, Vector, Vertex).
sup(Expression, Bound) :- bound(clpr, 1, Expression, Bound).
sup(Expression, Bound, Vector, Vertex) :- bound(clpr, 1, Expression, Bound, Vector, Vertex).
minimize(Expression) :- optimise(clpr, -1, Expression).
maximize(Expression) :- optimise(clpr, 1, Expression).
bb_inf(Integers, Expression, Minimum) :- integer_minimum(clpr, Integers, Expression, Minimum, _).
bb_inf(Integers, Expression, Minimum, Vertex, _) :- integer_minimum(clpr, Integers, Expression, Minimum, Vertex).
dump(Targets, Names, Constraints) :- projection(clpr, Targets, Names, Constraints).
