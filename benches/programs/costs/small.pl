% Small workloads that each measure one cost of the debugger.

:- dynamic user:prolog_trace_interception/4.

count(0) :- !.
count(N) :- M is N - 1, count(M).

garbage(0) :- !.
garbage(N) :- discard(f(N, [a, b, c], g(N))), M is N - 1, garbage(M).

discard(_).

naive_reverse([], []).
naive_reverse([Head|Tail], Reversed) :- naive_reverse(Tail, Rest), join(Rest, [Head], Reversed).

join([], List, List).
join([Head|Tail], List, [Head|Joined]) :- join(Tail, List, Joined).

reverse_often :- numlist(1, 30, List), forall(between(1, 1500, _), naive_reverse(List, _)).

% The same conditions, which never hold, in each system's own way.
is_marked(List) :- memberchk(never, List).

with_spypoint(pattern) :- spy(join/3, goal(join([never|_], _, _))), reverse_often.
with_spypoint(predicate) :- spy(join/3, ( goal(join(_, List, _)), true(is_marked(List)) )), reverse_often.

with_interception(pattern) :- intercept(Goal, subsumes_term(join([never|_], _, _), Goal)).
with_interception(predicate) :- intercept(Goal, ( Goal = join(_, List, _), is_marked(List) )).

intercept(Goal, Test) :-
    assertz(( prolog_trace_interception(_, Frame, _, Action) :-
                  prolog_frame_attribute(Frame, goal, Goal),
                  ( Test -> Action = abort ; Action = continue ) )),
    visible(-all), visible(+call), leash(-all),
    trace, reverse_often, notrace.
